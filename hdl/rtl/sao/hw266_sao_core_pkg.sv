// What the datapath of SAO is told about a cell.
package hw266_sao_core_pkg;

  // A beat of `sao`, without its reserved bits.
  typedef struct packed {
    logic [3:0][7:0] offsets;
    logic [4:0] band_position;
    logic [1:0] eo_class;
    logic [1:0] type_idx;
  } sao_parameters_t;

  typedef struct packed {
    sao_parameters_t parameters;
    hw266_cells_pkg::around_t closed;  // the neighbours that it may not read
    logic [4:0] bit_depth;
  } sao_controls_t;
endpackage
