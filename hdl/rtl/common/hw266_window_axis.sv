// Places a block in its reference along one axis, and sizes its window, in 6 register stages.
// A reference of the same size has the ratio 1 and the same scaling window, so it takes the same way.
module hw266_window_axis
  import hw266_windows_pkg::*;
(
    input logic       clk_i,
    input logic [5:0] loads_i, // each stage

    input logic               halved_i,          // of the chroma planes
    input logic               collocated_i,
    input logic signed [19:0] own_origin_i,      // of the scaling windows
    input logic signed [19:0] reference_origin_i,
    input logic        [15:0] scale_i,
    input logic               resampled_i,

    input placement_t         placement_i,
    input logic signed [17:0] mv_i,
    input logic        [ 2:0] log2_size_i,
    input logic               chroma_i,
    input logic               affine_i,
    input logic               dmvr_i,
    input logic               bordered_i,

    output position_t first_o,
    output axis_t     axis_o
);
  localparam logic [15:0] UnitScale = 16'd16384;

  typedef logic signed [$bits(position_t)+FractionBits-1:0] fine_t;

  typedef struct packed {
    logic chroma, affine, has_margins, grows_before, grows_after, unscaled;
    logic [1:0] scale_class;
    logic [FractionBits+1:0] step;
  } filter_t;

  filter_t filter_q[5];
  logic halves;
  logic signed [25:0] start_q;  // in phases from the own scaling window
  logic [15:0] scale_q;
  logic [6:0] offset_q;
  logic [3:0] last_index_q;
  logic sited_q;
  logic signed [19:0] origin_q[2], siting_q;
  logic signed [41:0] product_q, exact_q;
  logic [18:0] skipped_q;
  logic [14:0] span_q[4];
  fine_t base_q[2], scaled_q, position_q;

  assign halves = chroma_i && halved_i;

  always_ff @(posedge clk_i) begin
    if (loads_i[0]) begin
      logic signed [25:0] corner;
      corner = $signed(26'(placement_i.origin)) - (26'(own_origin_i) >>> halves);
      start_q <= (corner <<< (chroma_i ? 5 : 4)) + (26'(mv_i) <<< (chroma_i && !halved_i));
      scale_q <= scale_i;
      offset_q <= placement_i.offset;
      last_index_q <= ~(4'hf << log2_size_i);
      sited_q <= chroma_i && !collocated_i;
      origin_q[0] <= reference_origin_i >>> halves;
      filter_q[0] <= '{
          chroma: chroma_i,
          affine: affine_i,
          has_margins: resampled_i || dmvr_i || bordered_i,
          grows_before: dmvr_i && placement_i.has_before,
          grows_after: dmvr_i && placement_i.has_after,
          unscaled: scale_i == UnitScale,
          scale_class: 2'(scale_i > UnitScale / 4 * 5) + 2'(scale_i > UnitScale / 4 * 7),
          step: 12'((scale_i + 16'd8) >> 4)
      };
    end
    if (loads_i[1]) begin
      product_q <= 42'(start_q) * $signed(42'(scale_q));
      siting_q <= sited_q ? (20'(scale_q) - 20'(UnitScale)) << 3 : '0;
      skipped_q <= 19'(offset_q) * 19'(filter_q[0].step);
      span_q[0] <= 15'(last_index_q) * 15'(filter_q[0].step);
      origin_q[1] <= origin_q[0];
    end
    if (loads_i[2]) begin
      exact_q   <= product_q + 42'(siting_q);
      base_q[0] <= (fine_t'(origin_q[1]) << FractionBits) + fine_t'(skipped_q) + (filter_q[1].chroma ? 16 : 32);
    end
    if (loads_i[3]) begin
      logic signed [41:0] rounded;
      // Halves go away from 0.
      rounded = exact_q + (filter_q[2].chroma ? 42'd256 : 42'd128) - 42'(exact_q[41]);
      scaled_q  <= fine_t'(rounded >>> (filter_q[2].chroma ? 9 : 8));
      base_q[1] <= base_q[0];
    end
    if (loads_i[4]) position_q <= scaled_q + base_q[1];
    for (int stage = 1; stage < 5; stage++) if (loads_i[stage]) filter_q[stage] <= filter_q[stage-1];
    for (int stage = 1; stage < 4; stage++) if (loads_i[stage+1]) span_q[stage] <= span_q[stage-1];
  end

  always_ff @(posedge clk_i) begin
    if (loads_i[5]) begin
      filter_t filter;
      logic [FractionBits-1:0] fraction;
      logic whole;
      logic [1:0] lead;
      logic [2:0] trail;
      filter = filter_q[4];
      fraction = FractionBits'(position_q);
      whole = !filter.has_margins && fraction >> (filter.chroma ? 5 : 6) == '0;
      lead = whole ? 2'd0 : filter.chroma ? 2'd1 : filter.affine ? 2'd2 : 2'd3;
      trail = 3'(lead) + 3'(!whole) + {1'b0, filter.grows_after, 1'b0};
      lead += {filter.grows_before, 1'b0};
      first_o <= position_t'(position_q >>> FractionBits) - position_t'(lead);
      axis_o <= '{
          samples: 6'((16'(fraction) + 16'(span_q[3])) >> FractionBits) + 6'(lead) + 6'(trail) + 6'd1,
          lead: lead,
          whole: whole,
          fraction: fraction,
          step: filter.step,
          scale_class: filter.scale_class,
          unscaled: filter.unscaled
      };
    end
  end
endmodule
