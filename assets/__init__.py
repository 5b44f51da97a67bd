"""Styles, lesson texts and published values. Installed as wbrm_app.assets."""
