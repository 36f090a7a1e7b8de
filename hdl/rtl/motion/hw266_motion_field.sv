// The affine motion model. It takes a point a cycle, and gives the model's slopes 1 cycle later, and the vector at
// the point and fallbackModeTriggered 4 cycles later.
module hw266_motion_field
  import hw266_motion_core_pkg::*;
(
    input logic clk_i,

    input  logic    advance_i,
    input  point_t  point_i,
    input  logic    is_bi_i,          // stays throughout
    output slopes_t slopes_o,
    output mv_t     mv_o,
    output logic    fallback_mode_o
);
  localparam int unsigned Precision = 7;
  localparam int unsigned ProductBits = SlopeBits + 9;
  localparam logic [SlopeBits:0] OneSample = (SlopeBits + 1)'(16 << Precision);
  localparam logic [9:0] MostBiSamples = 10'd225, MostUniSamples = 10'd165;

  typedef logic [SlopeBits:0] span_t;

  function automatic logic [SlopeBits-1:0] slope(logic [MvBits-1:0] to, logic [MvBits-1:0] from, logic [2:0] log2_side);
    logic signed [MvBits:0] difference = {to[MvBits-1], to} - {from[MvBits-1], from};
    return SlopeBits'(difference) << (3'(Precision) - log2_side);
  endfunction

  // The reference samples that 4 samples and their filter span. What is over 31 is too much in any case.
  function automatic logic [4:0] extent(span_t span);
    span_t samples = span >> (Precision + 2);
    return samples > span_t'(22) ? 5'd31 : 5'(samples) + 5'd9;
  endfunction

  corners_t corners;
  mv_t [1:0] origin_q;  // by stage
  span_t [3:0] spans, spans_q;
  wide_t [1:0] sum_q;
  logic [3:0][ProductBits-1:0] products_q;
  logic [3:0][4:0] extents_q;
  logic [1:0][8:0] offset_q;

  assign corners = point_i.corners;

  always_comb begin
    for (int i = 0; i < 4; i++) spans[i] = span_t'($signed(slopes_o[i])) + (i == 0 || i == 3 ? OneSample : '0);
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      origin_q <= {origin_q[0], corners[0]};
      offset_q <= {point_i.y, point_i.x};
      for (int axis = 0; axis < 2; axis++) begin
        slopes_o[axis] <= slope(corners[1][axis], corners[0][axis], point_i.size.width);
      end
      if (point_i.six_parameter) begin
        slopes_o[2] <= slope(corners[2][0], corners[0][0], point_i.size.height);
        slopes_o[3] <= slope(corners[2][1], corners[0][1], point_i.size.height);
      end else begin
        slopes_o[2] <= slope(corners[0][1], corners[1][1], point_i.size.width);
        slopes_o[3] <= slope(corners[1][0], corners[0][0], point_i.size.width);
      end

      for (int i = 0; i < 4; i++) begin
        products_q[i] <= ProductBits'($signed(slopes_o[i])) * ProductBits'($signed(offset_q[i/2]));
        spans_q[i] <= spans[i][SlopeBits] ? -spans[i] : spans[i];
      end

      // The offsets count pairs of samples, so the sum has one fractional bit less.
      for (int axis = 0; axis < 2; axis++) begin
        sum_q[axis] <= (widened(origin_q[1][axis]) << (Precision - 1)) + WideBits'($signed(products_q[axis])) +
            WideBits'($signed(products_q[2+axis]));
        extents_q[axis] <= extent(spans_q[axis] + (is_bi_i ? spans_q[2+axis] : '0));
        extents_q[2+axis] <= extent(spans_q[2+axis]);
        mv_o[axis] <= clipped(rounded(sum_q[axis], Precision - 1));
      end

      fallback_mode_o <= 10'(extents_q[0]) * 10'(extents_q[1]) > (is_bi_i ? MostBiSamples : MostUniSamples) ||
          (!is_bi_i && 10'(extents_q[2]) * 10'(extents_q[3]) > MostUniSamples);
    end
  end
endmodule
