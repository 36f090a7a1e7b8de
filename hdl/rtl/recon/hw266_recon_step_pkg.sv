// What passes between the stages of the reconstruction loop.
package hw266_recon_step_pkg;
  localparam int unsigned LmcsScaleBits = 11;

  typedef logic [3:0][15:0] samples_t;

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

  function automatic logic halves_width(logic [1:0] chroma_format_idc, logic [1:0] c_idx);
    return c_idx != 2'd0 && chroma_format_idc != 2'd3;
  endfunction

  function automatic logic halves_height(logic [1:0] chroma_format_idc, logic [1:0] c_idx);
    return c_idx != 2'd0 && chroma_format_idc == 2'd1;
  endfunction

  // Each of these looks at a few fields of a step.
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
  /* verilator lint_on UNUSEDSIGNAL */
endpackage
