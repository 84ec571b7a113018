from awarenet.cli.main import main

main()
