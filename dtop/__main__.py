from dtop.cli import main

main(prog_name="dtop")
