// A register with an enable and an asynchronous reset to 0: all the storage of the designs that are written in Rust.
module hw266_register #(
    parameter int unsigned Width = 1
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic             enable_i,
    input  logic [Width-1:0] d_i,
    output logic [Width-1:0] q_o
);
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) q_o <= '0;
    else if (enable_i) q_o <= d_i;
  end
endmodule
