// Deblocking, top module hw266_deblock. Paths are relative to this file: give it to a simulator with -F.
common/hw266_cells_pkg.sv
common/hw266_fifo.sv
common/hw266_delay.sv
common/hw266_handshake_check.sv
common/hw266_cell_counter.sv
deblock/hw266_deblock_pkg.sv
deblock/hw266_deblock_core_pkg.sv
deblock/hw266_deblock_tables_pkg.sv
deblock/hw266_deblock_strength.sv
deblock/hw266_deblock_decide.sv
deblock/hw266_deblock_line.sv
deblock/hw266_deblock_core.sv
deblock/hw266_deblock.sv
