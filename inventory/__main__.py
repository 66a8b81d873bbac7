"""`python -m inventory` is the `inventory` command."""

import sys

from inventory.cli import main

sys.exit(main())
