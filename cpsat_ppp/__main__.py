"""`python -m cpsat_ppp` is `ppp-cp`."""

from .cli.main import main

if __name__ == "__main__":
    main()
