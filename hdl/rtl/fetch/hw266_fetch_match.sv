// Which way of a set holds a tag. The set comes late from a RAM, which synthesis does not know. As a module that is
// kept, the comparison gets the fewest levels of logic.
(* keep_hierarchy *)
module hw266_fetch_match #(
    parameter int unsigned Ways    = 1,
    parameter int unsigned TagBits = 1
) (
    input logic [TagBits-1:0] tag_i,

    input logic [Ways-1:0]              valid_i,
    input logic [Ways-1:0][TagBits-1:0] tags_i,

    // The set is not the RAM's, and has been compared already.
    input logic            bypasses_i,
    input logic [Ways-1:0] bypassed_holds_i,

    output logic [Ways-1:0] holds_o,
    output logic            hits_o
);
  for (genvar way = 0; way < Ways; way++) begin : gen_way
    assign holds_o[way] = bypasses_i ? bypassed_holds_i[way] : valid_i[way] && tags_i[way] == tag_i;
  end
  assign hits_o = holds_o != '0;
endmodule
