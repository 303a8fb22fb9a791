package meaning

import "strings"

// A vocabulary is a set of words, which also knows their plurals.
type vocabulary map[string]bool

func vocabularyOf(words string) vocabulary {
	set := vocabulary{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func (v vocabulary) has(word string) bool { return v[word] || v[singular(word)] }

func singular(word string) string {
	if stem, found := strings.CutSuffix(word, "ies"); found && word != "movies" {
		return stem + "y"
	}
	return strings.TrimSuffix(word, "s")
}

// A word is evidence, which is weighed with the values. No decision needs a name to be listed here.
var (
	sourceWords = vocabularyOf("src source from sender origin orig start begin departure dep pickup")
	targetWords = vocabularyOf("dst dest destination tgt trg target to receiver recipient resp end arrival arr dropoff sink")
	// counterparts name two ends without saying which is the source.
	counterparts = vocabularyOf(`0/1 1/2 a/b x/y u/v i/j s/t one/two first/second left/right head/tail in/out old/new prev/next
		previous/next parent/child buyer/seller home/away winner/loser upstream/downstream local/remote client/server
		debit/credit debtor/creditor lender/borrower predator/prey subject/object ego/alter pre/post row/col`)

	// keyWords say that a column holds ids, and not of what.
	keyWords = vocabularyOf("id uid uuid guid key pk fk idx index no num number nr code")
	// vertexWords name a vertex of any kind.
	vertexWords = vocabularyOf("vertex vertice node entity object record")

	// measures are said of a row, and are no vertex.
	measures = vocabularyOf(`weight count cnt amount amt value val total sum score rating star price cost fee quantity qty size
		length len distance dist duration latency delay capacity frequency freq probability prob similarity strength confidence
		rank degree depth age year month day hour minute second week time timestamp ts date datetime since at epoch created
		updated byte packet port lat latitude lon lng longitude balance salary revenue population nonce seq sequence offset version`)
	// attributes are said of a vertex, though they can be the ids of a graph too.
	attributes = vocabularyOf(`label name title type kind class category status state color colour gender sex description comment
		part partition block cluster community shard component`)
	// qualifiers say in which space an id lies.
	qualifiers = vocabularyOf("type kind class label table schema namespace space")
	// coordinates are pieces of one id.
	coordinates = vocabularyOf("x y z i j row col hi lo high low")

	// roles are said of a vertex in relation to another of its own kind.
	roles = vocabularyOf(`friend follower followee following followed follow neighbor neighbour nbr adjacent adj parent child
		children manager supervisor boss report mentor mentee peer partner contact counterparty colleague coworker spouse
		sibling father mother ancestor descendant predecessor successor next prev previous other related similar linked link
		connected connection reference ref cited citing citation cite dependency dependent depend prerequisite requirement
		referrer referred referee inviter invitee reply replied mention mentioned retweeted opponent rival ally match
		coauthor collaborator associate acquaintance buddy relative duplicate alias synonym hypernym upstream downstream
		also recommended knows trusted blocked beneficiary payer payee subsidiary affiliate interactor`)
	// people can share one space of ids, whatever they are called.
	people = vocabularyOf(`user person people member customer client account author actor employee student patient player
		reader viewer listener visitor subscriber shopper buyer seller reviewer rater voter developer contributor owner
		driver rider passenger teacher doctor researcher inventor investor director guest donor candidate`)
	// things each have a space of ids of their own.
	things = vocabularyOf(`item product sku asin article book isbn movie film video song track album artist playlist game app ad
		campaign post tweet page document doc paper patent question answer thread forum topic tag hashtag keyword term word
		category genre group team club project repo repository course class lesson school company organization organisation
		department business store shop merchant restaurant hotel venue place location poi city country event session device
		order basket invoice transaction recipe ingredient job skill role permission gene protein drug disease symptom
		brand channel show anime photo image listing coupon offer card vehicle route ticket file`)
)
