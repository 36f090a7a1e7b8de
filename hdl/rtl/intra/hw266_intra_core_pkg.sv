// What the parts of the intra predictor tell each other.
//
// The main edge is the one that an angular mode interpolates: the left edge for a horizontal mode, and otherwise the
// top edge. The side edge is the other one.
package hw266_intra_core_pkg;

  // A place on an edge. 0 is level with the block's first column or row, so the corner is at -1 - refIdx.
  typedef logic signed [8:0] position_t;
  // The group of 4 positions that is stored together: a position divided by 4.
  typedef logic signed [6:0] word_t;

  typedef enum logic [2:0] {
    KindPlanar,
    KindDc,
    KindAngular,
    KindMip,
    KindCclm
  } kind_e;

  typedef enum logic [1:0] {
    FilterLinear,
    FilterCubic,
    FilterGaussian
  } filter_e;

  // One of the 4 neighbours that the linear model is fitted to.
  typedef struct packed {
    logic       from_top;
    logic [6:0] position;
  } pick_t;

  typedef struct packed {
    logic        sub_x;
    logic        sub_y;
    logic        cross_filter;  // 4:2:0 with vertically collocated chroma, which needs the luma row above
    logic        ctu_top;
    logic        top_available;
    logic        left_available;
    logic        uses_top;
    logic        uses_left;
    logic [4:0]  last_above;    // the last tile of a row above the block
    logic [6:0]  last_left;     // numSampL - 1
    pick_t [3:0] picks;
  } cclm_t;

  // A command with its mode worked out.
  typedef struct packed {
    kind_e              kind;
    logic [2:0]         log2_width;
    logic [2:0]         log2_height;
    logic [4:0]         bit_depth;
    logic [1:0]         ref_idx;
    logic               horizontal;
    logic signed [10:0] angle;        // intraPredAngle
    logic [14:0]        inverse;      // Abs(invAngle)
    filter_e            filter;
    logic               pdpc;
    logic [1:0]         pdpc_scale;   // nScale
    logic [1:0]         mip_size_id;
    logic [3:0]         mip_mode;
    logic               mip_transposed;
    logic [2:0]         mip_log2_run_x;  // Log2(upHor)
    logic [2:0]         mip_log2_run_y;  // Log2(upVer)
    cclm_t              cclm;
    // From these positions on, an edge is not read from RAM: it repeats its last available sample.
    logic [7:0]         main_stored;
    logic [7:0]         side_stored;
  } block_t;

  // What loading a block's edges needs besides. Of each pair, 0 is the top edge and 1 the left edge.
  typedef struct packed {
    logic [1:0][7:0] counts;
    logic            smooth;  // the edges get the [1 2 1] filter
  } edges_t;

  typedef enum logic [1:0] {
    StepNone,
    StepProject,  // extend the main edge backward by one word; `x` counts the words
    StepPick,     // fetch the chroma of the linear model's 4 neighbours
    StepPredict   // predict the 4 samples from (x, y) on
  } step_e;

  // What one cycle of the pipeline works on.
  typedef struct packed {
    step_e           op;
    logic [5:0]      x;
    logic [5:0]      y;
    logic            last;
    logic [3:0][4:0] fractions;  // iFact of each lane
  } step_t;

  // What a lane fetches: 4 adjacent samples of the main edge, and one of the side edge.
  typedef struct packed {
    logic      reads_main;
    position_t main_position;
    logic      reads_side;
    position_t side_position;
  } fetch_t;

  // For each of 4 lanes, 4 weights in two's complement.
  typedef logic [3:0][3:0][7:0] weights_t;

  // What the filter does with its weighted sums.
  typedef struct packed {
    logic       valid;
    logic       accumulates;  // it goes on with the sums before it
    logic       partial;      // the next one goes on with it, so it has no result
    logic       rounds;
    logic [4:0] shift;
    logic       reduced;      // the result goes back to MIP, and not out
    logic       last;
  } sum_t;

  // A weight of PDPC is 32 >> decay. From this decay on it is zero.
  localparam logic [2:0] NoPull = 3'd6;

  function automatic logic [2:0] pdpc_decay(logic [5:0] distance, logic [1:0] scale);
    logic [6:0] decay = {distance, 1'b0} >> scale;
    return decay < 7'(NoPull) ? decay[2:0] : NoPull;
  endfunction

  // Projection spares the corner and the samples after it, which share its first word.
  function automatic logic is_projected(logic [5:0] word, logic [1:0] lane, logic [1:0] ref_idx);
    return {word, lane} > 8'(ref_idx);
  endfunction

  // The number of bits up to the highest that is set.
  function automatic logic [4:0] bit_length(logic [15:0] value);
    bit_length = '0;
    for (int i = 0; i < 16; i++) if (value[i]) bit_length = 5'(i + 1);
  endfunction

  // The last column or row of a side, which is also the mask of its offsets.
  function automatic logic [5:0] last_of(logic [2:0] log2_length);
    return ~(6'h3f << log2_length);
  endfunction

endpackage
