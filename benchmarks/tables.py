"""Markdown tables, printed a row at a time because each can take minutes."""


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_headings(*headings: str) -> None:
    print()
    print_row(*headings)
    print("|" + "---|" * len(headings))
