// The windows of reference pictures, which `fetch` gives and `inter` takes. Both derive them from the vectors.
// In each pair, 0 is horizontal and 1 vertical.
package hw266_windows_pkg;

  localparam int unsigned WindowLanes = 24;
  localparam int unsigned FractionBits = 10;

  // A column or a row of a reference, far beyond its edges too.
  typedef logic signed [21:0] position_t;

  typedef struct packed {
    logic [1:0] chroma_format_idc;
    logic [1:0] chroma_collocated;
    logic [1:0][19:0] scaling_origin;
  } sampling_t;

  typedef struct packed {
    logic resampled;
    logic [1:0][15:0] scale;
    logic [1:0][19:0] origin;
  } scaling_t;

  // One lane of the vectors, for a part of the luma plane or of both chroma planes.
  typedef struct packed {
    logic ends_unit;
    logic ends_vpdu;
    logic ends_subblock;
    logic ends_block;
    logic lane;
    logic [4:0] entry;  // the reference picture list, and the index in that
    logic [1:0] used;
    logic [1:0] bordered;  // by lane: BDOF or PROF needs whole samples around it
    logic chroma;
    logic affine;
    logic half_sample;
    logic dmvr;
    logic bdof;
    logic [1:0][5:0] place;  // in its plane, from the corner of the unit's part in the VPDU
    logic [1:0][2:0] log2_size;
    logic [1:0][17:0] mv;
  } block_t;

  // Where a block is along one axis of its plane.
  typedef struct packed {
    logic [15:0] origin;  // of the unit or subblock that resampling counts from
    logic [6:0] offset;  // from there
    logic has_before;  // the subblock has another block before it
    logic has_after;
  } placement_t;

  // How a window is filtered along one axis.
  typedef struct packed {
    logic [5:0] samples;
    logic [1:0] lead;  // the samples before that of the block's first position
    logic whole;  // every position is whole, and the window has no margins
    logic [FractionBits-1:0] fraction;  // of the first position
    logic [FractionBits+1:0] step;
    logic [1:0] scale_class;
    logic unscaled;
  } axis_t;

  typedef struct packed {
    block_t block;
    axis_t [1:0] axes;
    logic [1:0][$bits(position_t)-1:0] first;
  } window_t;

  // Whether the chroma planes have half as many columns, and half as many rows.
  function automatic logic [1:0] halved_axes(logic [1:0] chroma_format_idc);
    return {chroma_format_idc == 2'd1, ^chroma_format_idc};
  endfunction
endpackage
