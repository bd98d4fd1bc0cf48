"""The project as a whole: the real corpus, the manual, the package and its promises."""
