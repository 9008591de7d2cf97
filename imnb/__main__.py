import sys

from imnb._cli import main

sys.exit(main())
