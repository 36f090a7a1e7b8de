// The index-map decoder of the palette study, top module hw266_string_copy.
// Paths are relative to this file: give it to a simulator with -F.
string_copy/hw266_string_copy_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_ram.sv
string_copy/hw266_string_copy_map.sv
string_copy/hw266_string_copy.sv
