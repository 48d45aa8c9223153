from nomograms.cli import main

main()
