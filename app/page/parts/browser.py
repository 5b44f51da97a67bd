"""What the server asks of the browser itself: messages, files, the address and a heartbeat."""

import param

from wbrm_core import InputError

from .component import Component, script, styles
from .transfers import LARGEST_PIECE, Destination, Downloads, Uploads


class Browser(Component):
    query = param.String(doc="The part of the address after the question mark.")
    messages = param.List(doc="The latest (serial number, text) pairs.")
    files = param.Dict({}, doc="See `hold_files`.")

    _esm = script("transfers", "losses", "browser")
    _stylesheets = styles("browser")
    _constants = {"largest_piece": LARGEST_PIECE}  # noqa: RUF012

    def __init__(self) -> None:
        uploads, downloads = Uploads(self.send), Downloads(self.send)
        super().__init__(
            {
                "heartbeat": lambda serial: self.send({"kind": "heartbeat", "serial": serial}),
                "offer": uploads.offer,
                "piece": uploads.add,
                "cancel-upload": uploads.cancel,
                "fetch": downloads.send_piece,
                "cancel-download": downloads.cancel,
            }
        )
        self._uploads, self._downloads = uploads, downloads

    def notify(self, text: str) -> None:
        serial = self.messages[-1][0] + 1 if self.messages else 1
        self.messages = [*self.messages[-7:], [serial, text]]

    def accept_uploads(self, slot: str, destination: Destination) -> None:
        """The page shows each upload's progress, with a button to cancel it."""
        self._uploads.destinations[slot] = destination

    def hold_files(self, holder: str, names: list[str]) -> None:
        """The visitor's files that `holder` now has. After a lost connection they are named."""
        self.files = self.files | {holder: names}

    def cancel_upload(self, slot: str) -> None:
        self._uploads.cancel(slot)

    def download(self, name: str, content: bytes) -> None:
        try:
            self._downloads.begin(name, content)
        except InputError as error:
            self.notify(str(error))
