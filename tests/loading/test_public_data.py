"""Real files give the counts that their publishers state."""

import pytest

import imnb

COUNTS = {
    "graphs/cit-HepPh.txt.gz": (34_546, 421_534),
    "graphs/cit-HepTh.converted.txt.gz": (27_770, 352_768),
    "graphs/soc-Slashdot0902.txt.gz": (82_168, 870_161),
    "graphs/soc-Epinions1-lwcc.converted.txt.gz": (75_877, 508_836),
    "graphs/cnr-2000.converted.txt.gz": (325_557, 3_128_710),
    "graphs/ego-Twitter-undirected.converted.txt.gz": (81_306, 2_684_592),
    "graphs/facebook_combined.txt.gz": (4_039, 176_468),
    "graphs/musae_git_edges.csv.gz": (37_700, 578_006),
    "graphs/ca-GrQc.txt.gz": (5_242, 28_968),
    "graphs/email-Enron.txt.gz": (36_692, 367_662),
    "graphs/email-Eu-core.txt.gz": (1_005, 24_929),
    "graphs/NetHEPT.txt.gz": (15_233, 62_752),
    "formats/CollegeMsg.txt": (1_899, 20_296),
    "formats/soc-sign-bitcoinalpha.csv": (3_783, 24_186),
    "formats/NetHEPT-weighted.txt": (15_233, 32_213),
    "formats/nethept-graph_ic.inf": (15_229, 62_752),
    "formats/asoiaf-book1-edges.csv": (187, 1_368),
    "formats/string_interactions.tsv": (68, 1_782),
    "formats/bio-yeast-protein-inter.edges": (1_870, 4_406),
    "formats/out.opsahl-powergrid": (4_941, 13_188),
    "formats/ia-email-univ.mtx": (1_133, 10_902),
    "formats/soc-dolphins.mtx": (62, 318),
    "formats/dolphins.gml": (62, 318),
    "formats/polbooks.gml": (105, 882),
    "formats/USAir97.net": (332, 4_252),
    "formats/karate_club.graphml": (34, 156),
    "formats/karate.graph": (34, 156),
    "formats/krackhardt_advice.csv": (21, 190),
    "formats/class555_adjacency_list.csv": (24, 77),
    "formats/hospital-contacts.dat.gz": (75, 2_278),
    "formats/media-users.csv": (30, 62),
    "formats/railway.net": (30, 60),
    "formats/nodexl-abcd.xlsx": (76, 115),
}
UNDECLARED = ("ego-Twitter", "facebook", "musae", "NetHEPT.txt", "hospital")


@pytest.mark.parametrize("name", COUNTS)
def test_counts(public_data, name):
    directed = False if any(part in name for part in UNDECLARED) else None
    graph = imnb.load(public_data(name), directed=directed)
    assert (graph.n, graph.m) == COUNTS[name]


def test_two_formats_of_one_graph_agree(public_data):
    metis, graphml = (
        imnb.load(public_data(f"formats/{name}")) for name in ("karate.graph", "karate_club.graphml")
    )
    assert (metis.edges() - [1, 1, 0]).equals(graphml.edges())


def test_a_list_of_each_pair_once_is_said_to_look_undirected(public_data):
    assert "looks undirected" in " ".join(imnb.load(public_data("graphs/facebook_combined.txt.gz")).notes)
