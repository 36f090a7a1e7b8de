// The palette decoder, top module hw266_palette. Paths are relative to this file: give it to a simulator with -F.
palette/hw266_palette_pkg.sv
palette/hw266_palette_stage_pkg.sv
palette/hw266_palette_tables_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_ram.sv
palette/hw266_palette_predictor.sv
palette/hw266_palette_scan.sv
palette/hw266_palette_escape.sv
palette/hw266_palette_paint.sv
palette/hw266_palette_checks.sv
palette/hw266_palette.sv
