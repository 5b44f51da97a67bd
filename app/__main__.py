"""`python -m wbrm_app` is the `wbrm` command."""

from .cli import main

if __name__ == "__main__":
    main()
