// What the stages of deblocking tell each other. Pairs are P, before the edge, and then Q.
package hw266_deblock_core_pkg;

  typedef enum logic [1:0] {
    ModeIntra,
    ModeInter,
    ModeIbc,
    ModePalette
  } mode_e;

  // These two have the fields of the channel `block`.
  typedef struct packed {
    mode_e mode;
    logic ciip;
    logic bdpcm;
    logic subblocks;
    logic coded;
    logic signed [7:0] qp;
  } coding_t;

  typedef struct packed {
    logic [4:0] tb_size;
    logic [3:0] tb_offset;
    logic [4:0] cb_offset;
  } extent_t;

  typedef struct packed {
    coding_t coding;
    extent_t extent;
  } side_t;

  // A beat of `motion`, without its reserved bits.
  typedef struct packed {
    logic [1:0][17:0] mv_y;
    logic [1:0][17:0] mv_x;
    logic [1:0][3:0] picture;
    logic [1:0] used;
  } vectors_t;

  typedef struct packed {
    vectors_t vectors;  // of luma
    side_t [1:0] lanes;  // lane 1 counts only where the plane is halved along the edge
  } cell_data_t;

  // About the edge before a cell.
  typedef struct packed {
    logic is_open;  // it is on the plane's grid, and on no boundary
    logic at_ctu_top;
    logic is_chroma;
    logic halved_across;
    logic halved_along;
    logic signed [4:0] beta_offset_div2;
    logic signed [4:0] tc_offset_div2;
    logic [4:0] bit_depth;
  } edge_controls_t;

  // What the blocks on its two sides make of a segment of an edge.
  typedef struct packed {
    logic [1:0] strength;  // bS, or 0 if it is not filtered
    logic [1:0][2:0] max_lengths;
    logic [1:0] is_palette;
    logic signed [7:0] qp;
  } segment_t;

  typedef enum logic [2:0] {
    FilterWeak,
    FilterStrong,
    FilterLong,
    FilterChromaWeak,
    FilterChromaStrong
  } filter_e;

  // What its samples make of it.
  typedef struct packed {
    filter_e filter;
    logic [1:0][2:0] lengths;  // the samples that may change
  } decision_t;
endpackage
