"""A program that turns the PDF on standard input into text on standard output. It imports nothing of exday."""

import sys
from contextlib import suppress

MAX_PAGES = 500
MAX_CHARACTERS = 5_000_000
MAX_MEMORY = 768 << 20
LOCKED, DAMAGED, TOO_LONG = 10, 11, 12


def main() -> int:
    import pypdfium2

    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        document = pypdfium2.PdfDocument(sys.stdin.buffer.read())
        if len(document) > MAX_PAGES:
            return TOO_LONG
        characters = 0
        for page in document:
            text = page.get_textpage()
            characters += text.count_chars()
            if characters > MAX_CHARACTERS:
                return TOO_LONG
            sys.stdout.buffer.write(text.get_text_range().encode("utf-8", "replace") + b"\n")
            page.close()
    except pypdfium2.PdfiumError as error:
        return LOCKED if "password" in str(error).lower() else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main())
