"""The server's end of uploads and downloads."""

import base64

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_app.page.parts.transfers import MOST_DOWNLOADS, Destination, Downloads, Uploads
from wbrm_core import InputError


def encoded(data):
    return base64.b64encode(data).decode()


class Slots(Uploads):
    def __init__(self):
        self.sent, self.taken, self.refused = [], [], []
        super().__init__(self.sent.append)
        for slot in "h0", "v":
            self.destinations[slot] = Destination(
                self.check_size,
                lambda *file, slot=slot: self.taken.append((slot, *file)),
                lambda name, reason: self.refused.append(reason),
            )

    def check_size(self, size):
        if size > 100:
            raise InputError("Too large.")


@given(st.lists(st.binary(min_size=1, max_size=10), max_size=10))
def test_two_files_arrive_side_by_side_in_any_pieces(pieces):
    uploads, content = Slots(), b"".join(pieces)
    uploads.offer("h0", 1, "a\n.csv", len(content))
    uploads.offer("v", 2, "b.csv", len(content))
    for piece in pieces:
        uploads.add("h0", 1, encoded(piece))
        uploads.add("v", 2, encoded(piece.upper()))
    assert uploads.taken == [("h0", "a.csv", content), ("v", "b.csv", content.upper())]


@pytest.mark.parametrize("piece", [encoded(b"12345"), "", "not base64", None])
def test_an_upload_holds_no_more_than_it_announced(piece):
    uploads = Slots()
    uploads.offer("v", 1, "h.csv", 4)
    uploads.add("v", 1, piece)
    uploads.add("v", 1, encoded(b"1234"))
    assert uploads.refused == ["The file did not arrive whole. Open it again."]
    assert not uploads.taken


@pytest.mark.parametrize("size", [101, -1, "big"])
def test_a_size_is_checked_before_anything_is_sent(size):
    uploads = Slots()
    uploads.offer("v", 1, "h.csv", size)
    assert len(uploads.refused) == 1
    assert uploads.sent == [{"kind": "ended", "turn": 1}]


def test_pieces_of_a_replaced_or_cancelled_file_are_dropped():
    uploads = Slots()
    uploads.offer("v", 1, "old", 3)
    uploads.offer("v", 2, "new", 3)
    uploads.offer("h0", 3, "cancelled", 3)
    uploads.cancel("h0")
    for slot, turn, content in ("v", 1, b"old"), ("h0", 3, b"off"), ("v", 2, b"new"):
        uploads.add(slot, turn, encoded(content))
    assert uploads.taken == [("v", "new", b"new")]


def test_only_unfinished_downloads_count_against_their_limit():
    downloads, large = Downloads(lambda _: None), bytes(2**18)
    for _ in range(MOST_DOWNLOADS):
        downloads.begin("small", b"1")
        downloads.begin("large", large)
    with pytest.raises(InputError, match="under way"):
        downloads.begin("large", large)
    downloads.send_piece(2, 2**17, 2**17)
    downloads.begin("large", large)
