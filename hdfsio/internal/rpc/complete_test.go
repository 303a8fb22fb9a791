package rpc

import "testing"

func TestEveryRequestToCloseNamesTheLastBlock(t *testing.T) {
	waiting := lastBlocks{}
	// complete returns the block that the NameNode is told of.
	complete := func(file uint64, block string, closed uint64) (named string) {
		argument := message{}.withNumber(completeFileID, file)
		if block != "" {
			argument = argument.withText(completeLastBlock, block)
		}
		waiting.complete(packet{controlHeader(1), nil, argument}, func(request packet) packet {
			named = request.body().text(completeLastBlock)
			return append(successReply(request), message{}.withNumber(answeredValue, closed))
		})
		return named
	}
	complete(1, "first", 0)
	complete(2, "second", 0)
	if one, two := complete(1, "", 1), complete(2, "", 1); one != "first" || two != "second" {
		t.Errorf("the repeated requests named the blocks %q and %q", one, two)
	}
	if len(waiting) != 0 {
		t.Errorf("%d closed files are still remembered", len(waiting))
	}
}
