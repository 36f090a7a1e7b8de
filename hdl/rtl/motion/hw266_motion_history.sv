// A history-based candidate list: the last five entries that differ in their low KeyBits.
// An entry is read one cycle after its index is given. One that does not exist is not found.
module hw266_motion_history #(
    parameter int unsigned Width   = 1,
    parameter int unsigned KeyBits = Width
) (
    input logic clk_i,

    input logic             clear_i,
    input logic             add_i,
    input logic [Width-1:0] entry_i,

    input  logic             oldest_first_i,
    input  logic [      2:0] index_i,
    output logic             found_o,
    output logic [Width-1:0] entry_o
);
  localparam int unsigned Length = 5;

  logic [Length-1:0][Width-1:0] entries_q;  // the newest first
  logic [Length-1:0] same;
  logic [2:0] count_q, age;

  assign age = oldest_first_i ? count_q - index_i - 1'b1 : index_i;

  always_comb begin
    for (int i = 0; i < Length; i++) same[i] = 3'(i) < count_q && entries_q[i][KeyBits-1:0] == entry_i[KeyBits-1:0];
  end

  always_ff @(posedge clk_i) begin
    if (clear_i) count_q <= '0;
    if (add_i) begin
      if (same == '0 && count_q != 3'(Length)) count_q <= count_q + 1'b1;
      entries_q[0] <= entry_i;
      for (int i = 1; i < Length; i++) if (Length'(same << (Length - i)) == '0) entries_q[i] <= entries_q[i-1];
    end
    found_o <= index_i < count_q;
    for (int i = 0; i < Length; i++) if (age == 3'(i)) entry_o <= entries_q[i];
  end
endmodule
