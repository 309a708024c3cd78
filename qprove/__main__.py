import sys

from qprove.cli.main import main

sys.exit(main())
