// Scales one palette_escape_val to a sample, in three stages that move while `advance_i` is high.
module hw266_palette_escape
  import hw266_palette_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic advance_i,

    input  logic [  MaxBitDepth:0] value_i,
    input  logic [            6:0] qp_i,
    input  logic [            4:0] bit_depth_i,
    output logic [MaxBitDepth-1:0] sample_o
);
  localparam int unsigned MaxQp = 63 + 6 * (MaxBitDepth - 8);
  localparam int unsigned MaxShift = MaxQp / 6;
  localparam int unsigned ShiftBits = $clog2(MaxShift + 1);
  localparam int unsigned ProductBits = MaxBitDepth + 1 + 7;
  localparam int unsigned ScaledBits = ProductBits + MaxShift;

  logic [6:0] scale, scale_q;
  logic [ShiftBits-1:0] shift;

  // A table, which is smaller than a divider.
  always_comb begin
    {scale, shift} = {LevelScale[MaxQp%6], ShiftBits'(MaxShift)};
    for (int unsigned qp = 0; qp < MaxQp; qp++) begin
      if (qp_i == 7'(qp)) {scale, shift} = {LevelScale[qp%6], ShiftBits'(qp / 6)};
    end
  end

  logic [MaxBitDepth:0] value_q;
  logic [ProductBits-1:0] product_q;
  logic [1:0][ShiftBits-1:0] shift_q;
  logic [1:0][4:0] bit_depth_q;
  logic [ScaledBits-1:0] scaled;
  logic [MaxBitDepth-1:0] greatest;

  assign scaled   = ((ScaledBits'(product_q) << shift_q[1] >> 5) + ScaledBits'(1)) >> 1;
  assign greatest = ~({MaxBitDepth{1'b1}} << bit_depth_q[1]);

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      {value_q, scale_q} <= {value_i, scale};
      shift_q <= {shift_q[0], shift};
      bit_depth_q <= {bit_depth_q[0], bit_depth_i};
      product_q <= ProductBits'(value_q) * ProductBits'(scale_q);
      sample_o <= (scaled & ~ScaledBits'(greatest)) != '0 ? greatest : scaled[MaxBitDepth-1:0];
    end
  end
endmodule
