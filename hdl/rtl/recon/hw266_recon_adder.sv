// Finishes the steps in order, a beat a cycle: it joins a prediction with its residual, and writes the sum to the
// sample store, `rec` and `ibc` 3 cycles later. Palette samples take the same way to the store, one a cycle.
module hw266_recon_adder
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3
) (
    input logic        clk_i,
    input logic        rst_ni,
    input ctu_t        ctu_i,
    input logic [15:0] chroma_scale_i,

    input  logic  step_valid_i,
    output logic  step_ready_o,
    input  step_t step_i,

    // The prediction from the step's source.
    input  logic     pred_valid_i,
    output logic     pred_ready_o,
    input  samples_t pred_i,

    input  logic                     res_valid_i,
    output logic                     res_ready_o,
    input  hw266_residual_pkg::res_t res_i,

    input  logic                     luma_valid_i,
    output logic                     luma_ready_o,
    input  hw266_palette_pkg::luma_t luma_i,

    input  logic                       chroma_valid_i,
    output logic                       chroma_ready_o,
    input  hw266_palette_pkg::chroma_t chroma_i,

    output logic [3:0] write_lanes_o,
    output place_t     write_place_o,
    output logic [2:0] written_o,  // the planes of a step whose last samples these are

    // The same samples, each offered only when both are ready.
    output logic rec_valid_o,
    input  logic rec_ready_i,
    output logic copy_valid_o,
    input  logic copy_ready_i,
    output rec_t sum_o
);
  typedef logic signed [MaxBitDepth+4:0] value_t;

  typedef struct packed {
    logic [3:0] lanes;
    logic gives;
    logic copies;
    logic [2:0] written;
  } control_t;

  logic [9:0] beat_q;
  logic advance, offered, takes, last;
  control_t control;
  control_t [2:0] control_q;
  place_t place;
  place_t [2:0] place_q;
  samples_t pred;
  samples_t [2:0] pred_q;

  // A palette unit is painted when the last sample of each of its planes has passed.
  logic [2:0] painted_q, painted;
  logic paints_chroma, paints_cr_q;

  always_comb begin
    paints_chroma = chroma_valid_i && step_i.planes[1] && !painted_q[2];
    painted = painted_q | (paints_chroma ? {{2{chroma_i.last && paints_cr_q}}, 1'b0} : 3'(luma_i.last));
    place = place_of_beat(step_i, beat_q);
    pred = pred_i;
    control = '0;
    case (step_i.kind)
      StepGather: {offered, last} = {res_valid_i, res_i.last};
      StepPaint: begin
        offered = paints_chroma || (luma_valid_i && step_i.planes[0] && !painted_q[0]);
        last = painted == step_i.planes;
        if (paints_chroma) place = '{paints_cr_q ? 2'd2 : 2'd1, chroma_i.x, chroma_i.y[7:0], 2'd2};
        else place = '{2'd0, luma_i.x, luma_i.y[7:0], 2'd2};
        place.y &= ~(8'hff << ctu_i.ctb_log2_size) >> halves_height(ctu_i.chroma_format_idc, place.c_idx);
        pred[0] = !paints_chroma ? luma_i.sample : paints_cr_q ? chroma_i.cr : chroma_i.cb;
        control.lanes = 4'b0001;
      end
      default: begin
        offered = pred_valid_i && (res_valid_i || !step_i.adds_direct);
        last = beat_q == last_beat(step_i);
        {control.lanes, control.gives, control.copies} = {4'b1111, step_i.gives, step_i.copies};
      end
    endcase
    if (last) control.written = step_i.planes;
  end

  assign advance = (rec_ready_i || !control_q[2].gives) && (copy_ready_i || !control_q[2].copies);
  assign takes = step_valid_i && offered && advance;
  assign step_ready_o = takes && last;
  assign pred_ready_o = takes && step_i.kind == StepBlock;
  assign res_ready_o = takes && (step_i.kind == StepGather || step_i.adds_direct);
  assign luma_ready_o = takes && step_i.kind == StepPaint && !paints_chroma;
  assign chroma_ready_o = takes && step_i.kind == StepPaint && paints_chroma && paints_cr_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {beat_q, painted_q, paints_cr_q, control_q} <= '0;
    else begin
      if (advance) control_q <= {control_q[1:0], takes ? control : '0};
      if (takes) beat_q <= last ? '0 : beat_q + 1'b1;
      if (takes && step_i.kind == StepPaint) begin
        painted_q   <= last ? '0 : painted;
        paints_cr_q <= paints_chroma && !paints_cr_q;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (advance) {place_q, pred_q} <= {place_q[1:0], place, pred_q[1:0], pred};
  end

  value_t residual[4];

  hw266_recon_residuals #(
      .MaxBitDepth(MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_residuals (
      .clk_i,
      .ctu_i,
      .chroma_scale_i,
      .advance_i (advance),
      .takes_i   (takes),
      .step_i,
      .beat_i    (beat_q),
      .res_i,
      .residual_o(residual)
  );

  always_comb begin
    automatic value_t white = ~('1 << ctu_i.bit_depth);
    sum_o = '0;
    sum_o.last = control_q[2].written != '0;
    for (int lane = 0; lane < 4; lane++) begin
      automatic value_t sum = value_t'(pred_q[2][lane][MaxBitDepth-1:0]) + residual[lane];
      sum_o.samples[lane][MaxBitDepth-1:0] = sum < 0 ? '0 : MaxBitDepth'(sum > white ? white : sum);
    end
  end

  assign write_lanes_o = advance ? control_q[2].lanes : '0;
  assign write_place_o = place_q[2];
  assign written_o = advance ? control_q[2].written : '0;
  assign rec_valid_o = advance && control_q[2].gives;
  assign copy_valid_o = advance && control_q[2].copies;

  logic unused_bits;
  assign unused_bits = ^{luma_i, chroma_i, pred_q[2]};
endmodule
