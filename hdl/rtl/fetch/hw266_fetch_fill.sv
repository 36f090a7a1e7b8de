// Reads the lines that missed the cache over AXI4, in order, and writes them into it.
// A read waits until no group still needs the line that it replaces, so data are always taken at once.
module hw266_fetch_fill
  import hw266_fetch_core_pkg::*;
#(
    parameter int unsigned LineBits      = 4,  // with the bank
    parameter int unsigned ReadsInFlight = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                  miss_valid_i,
    output logic                  miss_ready_o,
    input  logic   [        25:0] miss_address_i,
    input  logic   [LineBits-1:0] miss_line_i,
    input  logic                  miss_evicts_i,
    input  count_t                miss_last_use_i,
    input  count_t                miss_group_i,
    input  count_t                groups_done_i,

    output logic         axi_arvalid_o,
    input  logic         axi_arready_i,
    output logic [ 25:0] address_o,
    input  logic         axi_rvalid_i,
    input  logic [127:0] axi_rdata_i,

    output logic                  write_o,
    output logic   [LineBits-1:0] write_line_o,
    output logic   [         1:0] write_row_o,
    output logic   [       127:0] write_data_o,
    output count_t                fills_o
);
  // Beside those in flight, a read can wait at the port, and one can be in its last write.
  localparam int unsigned AwaitedLines = 2 ** $clog2(ReadsInFlight + 4);

  typedef struct packed {
    logic [25:0] address;
    logic [LineBits-1:0] line;
    logic evicts;
    count_t last_use;
    count_t group;
  } miss_t;

  miss_t miss;
  logic miss_valid, is_in_use, request_ready, awaited_ready, awaited_valid, issues, ends_line;

  assign is_in_use = miss.evicts && count_t'(miss.last_use - groups_done_i) < count_t'(miss.group - groups_done_i);
  assign issues = miss_valid && !is_in_use && request_ready && awaited_ready;
  assign ends_line = write_o && write_row_o == 2'd3;

  hw266_fifo #(
      .Width($bits(miss_t)),
      .Depth(8)
  ) u_misses (
      .clk_i,
      .rst_ni,
      .in_valid_i (miss_valid_i),
      .in_ready_o (miss_ready_o),
      .in_i       ({miss_address_i, miss_line_i, miss_evicts_i, miss_last_use_i, miss_group_i}),
      .out_valid_o(miss_valid),
      .out_ready_i(issues),
      .out_o      (miss)
  );

  hw266_fifo #(
      .Width($bits(address_o))
  ) u_requests (
      .clk_i,
      .rst_ni,
      .in_valid_i (issues),
      .in_ready_o (request_ready),
      .in_i       (miss.address),
      .out_valid_o(axi_arvalid_o),
      .out_ready_i(axi_arready_i),
      .out_o      (address_o)
  );

  hw266_ram_fifo #(
      .Width(LineBits),
      .Depth(AwaitedLines)
  ) u_awaited (
      .clk_i,
      .rst_ni,
      .in_valid_i (issues),
      .in_ready_o (awaited_ready),
      .in_i       (miss.line),
      .out_valid_o(awaited_valid),
      .out_ready_i(ends_line),
      .out_o      (write_line_o)
  );

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      write_o <= 1'b0;
      write_row_o <= '0;
      fills_o <= '0;
    end else begin
      write_o <= axi_rvalid_i;
      if (write_o) write_row_o <= write_row_o + 1'b1;
      if (ends_line) fills_o <= fills_o + 1'b1;
    end
  end

  always_ff @(posedge clk_i) if (axi_rvalid_i) write_data_o <= axi_rdata_i;

  logic unused_valid;
  assign unused_valid = awaited_valid;

`ifndef SYNTHESIS
  hw266_reset_check #($bits(count_t) + 3) u_reset_check (clk_i, rst_ni, {write_o, write_row_o, fills_o});

  /* verilator lint_off SYNCASYNCNET */
  data_are_awaited :
  assert property (@(posedge clk_i) disable iff (!rst_ni) write_o |-> awaited_valid)
  else $error("data came for no read");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
