// What the stages of ALF tell each other about a cell.
package hw266_alf_core_pkg;

  // What the taps of 4 samples reach: 7 rows, each 2 narrower than the one nearer to the middle.
  localparam int unsigned DiamondSamples = 10 + 2 * (8 + 6 + 4);

  typedef struct packed {
    hw266_alf_pkg::alf_t selection;
    hw266_cells_pkg::around_t closed;  // the neighbours that it may not read
    logic [15:0] x;  // in its plane
    logic [15:0] y;
    // Where its CC-ALF corrections are kept: in cells of its plane, from a corner that all planes share.
    logic [4:0] column;
    logic [4:0] row;
    // The rows to give: all four, or for chroma two.
    logic [1:0] first_row;
    logic [1:0] last_row;
    logic [1:0] c_idx;
    logic [1:0] chroma_format_idc;
    logic [2:0] ctb_log2_size;
    logic [4:0] bit_depth;
    logic last;
  } alf_controls_t;

  // A row of 4 samples on its way through the filter.
  typedef struct packed {
    logic [15:0] x;
    logic [15:0] y;
    logic [1:0] c_idx;
    logic last;
  } position_t;

  // What a row of luma corrects, or what corrects a row of chroma.
  typedef struct packed {
    logic [4:0] column;  // of the cell
    logic [6:0] row;  // of samples
    logic [1:0] chroma_format_idc;
    logic is_luma;
    logic is_cr;
    logic is_exempt;  // its luma comes with the next CTU row
  } cross_place_t;

  // A coefficient of CC-ALF as it is coded: 0, or 2 to the power of `mapped_abs` - 1.
  typedef struct packed {
    logic is_negative;
    logic [2:0] mapped_abs;
  } cross_weight_t;

  // The taps of luma, of which chroma uses some.
  typedef struct packed {
    logic [11:0][1:0] clip_idx;
    logic [11:0][7:0] coefficients;
  } taps_t;

  typedef cross_weight_t [1:0][6:0] cross_taps_t;
endpackage
