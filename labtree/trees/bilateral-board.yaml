labtree: 1
name: bilateral-board
description: Saves the board and the checkerboard of bilateral-calibrate as a PDF to print
leaves: [labtree.behaviours.bilateral.calibration.keeping]

params:
  file: bilateral-board.pdf

tree: {save_board: $file, timeout: 1min}
