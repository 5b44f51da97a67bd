"""The dashboard and the command line. Installed as wbrm_app."""
