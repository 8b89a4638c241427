"""Where the `loadslip` command starts. Each worker process imports this again, and needs no command line."""

import sys


def main() -> None:
    try:
        from flows import cli
    except KeyboardInterrupt:
        # The status that shells give a command ended by Ctrl-C.
        sys.exit(130)
    cli.main()


if __name__ == "__main__":
    main()
