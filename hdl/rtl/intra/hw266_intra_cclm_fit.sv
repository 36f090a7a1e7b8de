// The line through the means of the two darker and the two brighter of 4 neighbours: a, k and b of CCLM.
// The outputs are right 7 cycles after the inputs have settled.
module hw266_intra_cclm_fit
  import hw266_intra_tables_pkg::*;
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,

    input logic [3:0][Bits-1:0] luma_i,
    input logic [3:0][Bits-1:0] chroma_i,

    output logic signed [4:0]      slope_o,
    output logic [4:0]             shift_o,
    output logic signed [Bits+4:0] offset_o
);
  localparam int unsigned ProductBits = Bits + 5;

  typedef struct packed {
    logic [Bits-1:0] luma;
    logic [Bits-1:0] chroma;
  } point_t;
  typedef point_t [1:0] pair_t;

  // The darker one is at index 0. On a tie they stay as they are, which decides whose chroma goes where.
  function automatic pair_t ordered(point_t first, point_t second);
    return first.luma > second.luma ? {first, second} : {second, first};
  endfunction

  function automatic point_t mean(point_t first, point_t second);
    mean.luma   = Bits'(((Bits + 1)'(first.luma) + (Bits + 1)'(second.luma) + 1'b1) >> 1);
    mean.chroma = Bits'(((Bits + 1)'(first.chroma) + (Bits + 1)'(second.chroma) + 1'b1) >> 1);
  endfunction

  pair_t even, odd, middle, darker_q, brighter_q;
  point_t low_q, high_q;

  assign even = ordered({luma_i[0], chroma_i[0]}, {luma_i[2], chroma_i[2]});
  assign odd = ordered({luma_i[1], chroma_i[1]}, {luma_i[3], chroma_i[3]});
  assign middle = ordered(darker_q[1], brighter_q[0]);

  always_ff @(posedge clk_i) begin
    {darker_q, brighter_q} <= even[0].luma > odd[1].luma ? {odd, even} : {even, odd};
    low_q <= mean(darker_q[0], middle[0]);
    high_q <= mean(middle[1], brighter_q[1]);
  end

  // The division is a multiplication by the reciprocal of the run's 4 bits after its first.
  logic [Bits-1:0] run, rise_magnitude;
  logic [4:0] run_length, run_bits_q, rise_bits_q;
  logic [3:0] mantissa, reciprocal_q;
  logic signed [Bits:0] rise_q;
  logic flat_q;

  assign run = high_q.luma - low_q.luma;
  assign rise_magnitude = high_q.chroma > low_q.chroma ? high_q.chroma - low_q.chroma : low_q.chroma - high_q.chroma;
  assign run_length = bit_length(16'(run));
  assign mantissa = 4'({run, 5'd0} >> run_length);

  always_ff @(posedge clk_i) begin
    flat_q <= run == '0;
    run_bits_q <= run_length - 5'(mantissa == '0);
    reciprocal_q <= {1'b1, div_sig_table(mantissa)};
    rise_q <= {1'b0, high_q.chroma} - {1'b0, low_q.chroma};
    rise_bits_q <= bit_length(16'(rise_magnitude));
  end

  logic signed [ProductBits-1:0] scaled_rise_q, at_low_q;

  always_ff @(posedge clk_i) begin
    scaled_rise_q <= ProductBits'(rise_q) * $signed(ProductBits'(reciprocal_q)) +
        $signed(ProductBits'(1) << rise_bits_q >> 1);
    if (flat_q) begin
      slope_o <= '0;
      shift_o <= '0;
    end else if (run_bits_q + 5'd3 > rise_bits_q) begin
      slope_o <= 5'(scaled_rise_q >>> rise_bits_q);
      shift_o <= run_bits_q + 5'd3 - rise_bits_q;
    end else begin
      slope_o <= rise_q < 0 ? -5'sd15 : 5'sd15;
      shift_o <= 5'd1;
    end
    at_low_q <= ProductBits'(slope_o) * $signed(ProductBits'(low_q.luma));
    offset_o <= $signed(ProductBits'(low_q.chroma)) - (at_low_q >>> shift_o);
  end
endmodule
