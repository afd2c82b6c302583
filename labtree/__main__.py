import sys

from labtree.cli import main

sys.exit(main())
