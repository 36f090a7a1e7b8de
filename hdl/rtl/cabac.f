// The CABAC decoder, top module hw266_cabac. Paths are relative to this file: give it to a simulator with -F.
cabac/hw266_cabac_pkg.sv
cabac/hw266_cabac_tables_pkg.sv
cabac/hw266_cabac_core_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_ram.sv
common/hw266_reset_check.sv
cabac/hw266_cabac_bits.sv
cabac/hw266_cabac_contexts.sv
cabac/hw266_cabac_engine.sv
cabac/hw266_cabac.sv
