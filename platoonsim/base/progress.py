"""How long work tells its caller what is happening."""


class Progress:
    """Silent. The command line overrides it to draw a bar and print notices."""

    def start(self, task: str, total: float) -> None:
        """A new stage of `total` units begins."""

    def advance(self, units: float = 1) -> None:
        """That many more units of the current stage are done."""

    def notice(self, message: str) -> None:
        """Something the user should read now, not when the work ends."""


SILENT = Progress()
