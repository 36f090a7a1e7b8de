// What passes between the stages of the reconstruction loop.
package hw266_recon_step_pkg;
  localparam int unsigned LmcsScaleBits = 11;
  localparam logic [6:0] ModePlanar = 7'd0, ModeDc = 7'd1, ModeHorizontal = 7'd18, ModeVertical = 7'd50;
  localparam logic [6:0] ModeLtCclm = 7'd81, ModeLCclm = 7'd82, ModeTCclm = 7'd83;

  typedef logic [3:0][15:0] samples_t;

  // A command has some of these, the lowest first.
  typedef struct packed {
    logic copy;          // a unit of thin sub-partitions goes to `ibc` as a whole
    logic main;          // the block itself
    logic read;          // its reference from `ibc`
    logic prepare;       // a prediction that serves several blocks goes to the sample store
    logic [2:0] gather;  // residuals that serve several components
    logic mean;
    logic invalidate;
    logic reset;
    logic load_lmcs;
    logic enter;         // a CTU
  } phases_t;

  // One phase of a command, and the area that it works on.
  typedef struct packed {
    phases_t phase;
    hw266_recon_pkg::cmd_t cmd;
    logic thin;        // a luma block with a side below 4
    logic whole_unit;  // the block is all of its coding unit
    logic [15:0] x;
    logic [15:0] y;
    logic [2:0] log2_width;
    logic [2:0] log2_height;
    logic [2:0] log2_cb_width;
    logic [2:0] log2_cb_height;
    logic [7:0] top_reach;  // the neighbours that it can use
    logic [7:0] left_reach;
  } work_t;

  typedef enum logic [1:0] {
    StepBlock,   // prediction plus residual
    StepGather,  // one block from `residual` into the held residuals
    StepPaint,   // one unit from `palette` into the sample store
    StepMean     // the mean luma around a VPDU
  } step_e;

  typedef enum logic [2:0] {
    FromIntra,
    FromInter,
    FromCiip,
    FromIbc,
    FromStore
  } source_e;

  typedef struct packed {
    step_e kind;
    source_e source;
    logic [1:0] c_idx;
    logic [15:0] x;         // in the picture's plane
    logic [6:0] y;          // from the top of the CTU, in the plane
    logic [2:0] log2_width;
    logic [2:0] log2_height;
    logic predicts_intra;   // it is a job of `intra`
    logic [1:0] ref_idx;
    logic [7:0] top_count;
    logic [7:0] left_count;
    logic cclm;
    logic [7:0] top_luma;   // chroma columns whose luma above is sent
    logic [7:0] left_luma;  // chroma rows whose luma to the left is sent
    logic adds_direct;      // the residual is the next block from `residual`
    logic [2:0] adds_held;  // the components whose held residual counts
    logic act;
    logic gives;            // the block goes to `rec`
    logic copies;           // the block goes to `ibc`
    logic [2:0] planes;     // the planes of the sample store that it writes
  } step_t;

  // 4 samples in raster order: a column, a square or a row.
  typedef struct packed {
    logic [1:0] c_idx;
    logic [15:0] x;
    logic [7:0] y;  // from the top of the CTU, in two's complement
    logic [1:0] log2_width;
  } place_t;

  typedef struct packed {
    logic [8:0] y;  // likewise
    logic [15:0] x;
  } point_t;

  // What becomes of the data of an access.
  typedef struct packed {
    logic [1:0] edges;
    logic corner_above_ctu;
    logic stored;
    logic luma;       // it moves into the window of tiles
    logic two_cells;  // from both ports
    logic tile;       // it completes one
    logic left_tile;
    logic sums;       // for the mean
    logic [1:0] summed;
    logic first;
    logic last;
  } use_t;

  // One cycle of the sample store's two read ports.
  typedef struct packed {
    step_t step;
    logic first;  // of the step
    logic last;
    logic [1:0] reads;
    logic pairs;  // the ports also read the row above
    place_t [1:0] places;
    use_t data;
    logic [2:0] needs;      // the planes in which all earlier steps must be written
    logic early;            // it can go while the latest block of its plane is being written,
    logic [1:0] in_latest;  // and then these ports wait
    point_t [1:0] ends;     // for these samples of that block
  } access_t;

  function automatic logic halves_width(logic [1:0] chroma_format_idc, logic [1:0] c_idx);
    return c_idx != 2'd0 && chroma_format_idc != 2'd3;
  endfunction

  function automatic logic halves_height(logic [1:0] chroma_format_idc, logic [1:0] c_idx);
    return c_idx != 2'd0 && chroma_format_idc == 2'd1;
  endfunction

  // Each of these looks at a few fields.
  /* verilator lint_off UNUSEDSIGNAL */
  function automatic logic [9:0] last_beat(step_t step);
    return ~(10'h3ff << (4'(step.log2_width) + 4'(step.log2_height) - 4'd2));
  endfunction

  function automatic place_t place_of_beat(step_t step, logic [9:0] beat);
    logic [11:0] first = {beat, 2'd0};
    return '{
            c_idx: step.c_idx,
            x: step.x + (16'(first) & ~(16'hffff << step.log2_width)),
            y: 8'(step.y) + 8'(first >> step.log2_width),
            log2_width: step.log2_width > 3'd2 ? 2'd2 : step.log2_width[1:0]
        };
  endfunction

  function automatic point_t last_sample(place_t place);
    return '{
            y: 9'(signed'(place.y)) + (9'd3 >> place.log2_width),
            x: place.x + (16'd3 >> (2'd2 - place.log2_width))
        };
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */
endpackage
