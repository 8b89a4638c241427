"""Where the `loadslip` command starts. Each worker process imports this again, and needs no command line."""


def main() -> None:
    from flows import cli

    cli.main()


if __name__ == "__main__":
    main()
