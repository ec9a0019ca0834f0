from vectomo.cli import main

main()
