// Sample adaptive offset, top module hw266_sao. Paths are relative to this file: give it to a simulator with -F.
common/hw266_cells_pkg.sv
common/hw266_fifo.sv
common/hw266_delay.sv
common/hw266_handshake_check.sv
common/hw266_cell_counter.sv
common/hw266_ram.sv
common/hw266_cell_window.sv
common/hw266_ring_scan.sv
sao/hw266_sao_pkg.sv
sao/hw266_sao_core_pkg.sv
sao/hw266_sao_tables_pkg.sv
sao/hw266_sao_core.sv
sao/hw266_sao.sv
