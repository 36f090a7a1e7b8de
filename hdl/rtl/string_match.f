// The 4x4 match circuit of the palette study, top module hw266_string_match.
// Paths are relative to this file: give it to a simulator with -F.
string_match/hw266_string_match_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_register.sv
string_match/hw266_string_match_core.v
string_match/hw266_string_match.sv
