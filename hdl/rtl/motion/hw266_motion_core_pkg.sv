// What the parts of `motion` share. A cell is 4x4 luma samples.
package hw266_motion_core_pkg;
  import hw266_unit_scan_pkg::*;

  localparam int unsigned MvBits = 18;
  localparam int unsigned WideBits = 36;

  typedef logic [1:0][MvBits-1:0] mv_t;  // to the right, and down
  typedef mv_t [2:0] corners_t;  // top left, top right, bottom left
  typedef logic signed [WideBits-1:0] wide_t;

  // The fields of an unused list are 0. Pruning compares all but the first two.
  typedef struct packed {
    logic half_sample;
    logic [2:0] bcw_idx;
    logic [1:0] used;
    logic [1:0][3:0] ref_idx;
    mv_t [1:0] mv;
  } motion_info_t;

  localparam int unsigned ComparedBits = 2 * (1 + 4 + $bits(mv_t));

  // Motion that later units can take.
  typedef struct packed {
    logic [1:0][3:0] picture;
    motion_info_t motion;
  } candidate_t;

  // In cells.
  typedef struct packed {
    log2_size_t size;
    logic [4:0] y;     // in the CTU
    logic [7:0] x;     // the low bits
  } area_t;

  // A cell, and its coding unit. If it is intra or not available, it uses no list and is neither affine nor IBC.
  typedef struct packed {
    corners_t [1:0] corners;
    area_t area;
    logic six_parameter;
    logic affine;
    logic ibc;
    candidate_t candidate;
  } neighbour_t;

  // An entry of a reference picture list.
  typedef struct packed {
    logic [31:0] magnitude;  // of the POC distance
    logic [7:0] distance;    // clipped
    logic [3:0] picture;
    logic long_term;
    logic resampled;
    logic weighted;
  } entry_t;

  typedef struct packed {
    logic unscaled;
    logic [7:0] tb;
    logic [7:0] td;
    logic [1:0][MvBits:0] mv;  // compression can round up to 2 ** 17
  } scaling_t;

  // A cell of the CTU to take a collocated vector for.
  typedef struct packed {
    logic subblock;
    logic ref_list;
    logic [5:0] y;
    logic [5:0] x;
  } lookup_t;

  // A point of an affine model to take a vector at.
  typedef struct packed {
    corners_t corners;
    logic six_parameter;
    log2_size_t size;
    logic [8:0] y;  // from the model's corner, in steps of 2 samples, signed
    logic [8:0] x;
  } point_t;

  localparam int unsigned SlopeBits = MvBits + 5;
  typedef logic [3:0][SlopeBits-1:0] slopes_t;  // dHorX, dVerX, dHorY, dVerY

  // The motion of a coding unit.
  typedef struct packed {
    hw266_motion_pkg::kind_e kind;
    logic dmvr;
    logic [1:0] fallback_mode;
    logic six_parameter;
    corners_t [1:0] corners;
    motion_info_t second;  // of a geometric partition
    motion_info_t motion;  // with SbTMVP, that of the centre
  } derived_t;

  // An area whose motion is to be stored.
  typedef struct packed {
    logic dmvr;
    log2_size_t size;
    logic [13:0] y;
    logic [13:0] x;
    logic [1:0] used;
    logic [1:0] long_term;
    logic [1:0][7:0] distance;
    mv_t [1:0] mv;
  } kept_t;

  // The neighbours, in the order in which they are read.
  typedef enum logic [2:0] {
    PosB1,
    PosA1,
    PosB0,
    PosA0,
    PosB2,
    PosB3,
    PosA2
  } position_e;

  // In cycles.
  localparam int unsigned NeighbourLatency = 3;
  localparam int unsigned CollocatedLatency = 3;
  localparam int unsigned ScalerLatency = 5;
  localparam int unsigned TemporalLatency = CollocatedLatency + ScalerLatency;
  localparam int unsigned FieldLatency = 4;

  // The scan for candidates has one schedule. These are the cycles in which each is at hand.
  typedef logic [4:0] step_t;
  localparam step_t StepStart = 5'd1;
  localparam step_t StepB1 = step_t'(NeighbourLatency);
  localparam step_t StepA1 = StepB1 + 5'd1;
  localparam step_t StepB0 = StepB1 + 5'd2;
  localparam step_t StepA0 = StepB1 + 5'd3;
  localparam step_t StepB2 = StepB1 + 5'd4;
  localparam step_t StepB3 = StepB1 + 5'd5;
  localparam step_t StepA2 = StepB1 + 5'd6;
  localparam step_t StepTemporal = step_t'(TemporalLatency + 4);
  localparam step_t StepHistory = StepTemporal + 5'd1;
  localparam step_t StepCentre = StepA1 + step_t'(TemporalLatency + 3);  // of SbTMVP
  localparam step_t NoStep = '1;

  function automatic logic moves_like(motion_info_t a, motion_info_t b);
    return ComparedBits'(a ^ b) == '0;
  endfunction

  function automatic logic [5:0] cells_in(logic [2:0] log2_side);
    return 6'(8'd1 << log2_side >> 2);
  endfunction

  function automatic wide_t widened(logic [MvBits-1:0] component);
    return WideBits'($signed(component));
  endfunction

  // The rounding process for motion vectors, for a constant shift above 0: halves go toward zero.
  function automatic wide_t rounded(wide_t value, int unsigned shift);
    wide_t half = wide_t'(1) << (shift - 1);
    return (value + (value[WideBits-1] ? half : half - wide_t'(1))) >>> shift;
  endfunction

  function automatic logic [MvBits-1:0] clipped(wide_t value);
    logic negative = value[WideBits-1];
    logic fits = value[WideBits-1:MvBits-1] == {(WideBits - MvBits + 1) {negative}};
    return fits ? value[MvBits-1:0] : {negative, {(MvBits - 1) {!negative}}};
  endfunction

  // The same process with AmvrShift in both directions.
  function automatic logic [MvBits:0] at_precision(logic [MvBits-1:0] component, logic [2:0] amvr_shift);
    logic [5:0] dropped = ~(6'h3f << amvr_shift);
    logic negative = component[MvBits-1];
    logic [5:0] offset = negative ? dropped ^ (dropped >> 1) : dropped >> 1;
    return ({negative, component} + (MvBits + 1)'(offset)) & ~((MvBits + 1)'(dropped));
  endfunction

  function automatic motion_info_t zero_motion(logic is_b_slice, logic [3:0] ref_idx);
    return '{used: {is_b_slice, 1'b1}, ref_idx: {is_b_slice ? ref_idx : 4'd0, ref_idx}, default: '0};
  endfunction
endpackage
