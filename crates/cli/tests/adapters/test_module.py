"""`vgoal.adapter`, as the author of an adapter uses it."""

from __future__ import annotations

import re
import sys
import textwrap

from rig import HERE, Case, Scripted, option

GO, SLIP = option("go", 3, "north"), option("slip")


class Module(Case):
    def adapter(self, functions: str, **start: object) -> Scripted:
        head = "import os, sys, threading\nfrom vgoal.adapter import *\nadapter = Adapter()\n"
        file = self.file("mine.py", f"{head}{textwrap.dedent(functions)}\nprint(adapter.run())")
        adapter = self.launch(sys.executable, file)
        adapter.start(**start)
        return adapter

    def test_a_function_gets_the_arguments_and_says_what_happened(self) -> None:
        adapter = self.adapter("""
            @adapter.action("go")
            def go(offer, place, way):
                assert (offer.agent, place, way) == ("V1", 3, "north")
                return [None, offer.option("slip"), PASS, offer.option("go(3, north)")][offer.id]
            @adapter.action("look")
            def look(offer):
                return offer.option("look").adding("door(shut)")
        """)
        for id in range(4):
            adapter.offer(id, SLIP, GO, may_pass=True)
        adapter.offer(4, option("look", adds=("door(open)", "door(shut)")))
        done = {"type": "done", "id": 0, "action": "go(3,north)", "outcome": 0}
        self.assertEqual(adapter.answer(0), done)
        self.assertEqual([adapter.did(id) for id in (1, 3)], ["slip", "go(3,north)"])
        self.assertEqual(adapter.answer(2), {"type": "pass", "id": 2})
        self.assertEqual(adapter.answer(4)["outcome"], 1)

    def test_agents_act_at_the_same_time(self) -> None:
        adapter = self.adapter("""
            both = threading.Barrier(2)
            @adapter.action("slip")
            def meet(offer):
                both.wait()
        """)
        adapter.offer(1, SLIP)
        adapter.offer(2, SLIP, agent="V2")
        self.assertEqual([adapter.did(1), adapter.did(2)], ["slip", "slip"])

    def test_printing_and_child_processes_leave_the_protocol_alone(self) -> None:
        adapter = self.adapter("""
            print("early", flush=True)
            @adapter.action("slip")
            def slip(offer):
                print("by print")
                os.write(1, b"by descriptor\\n")
                os.system("cat; echo by child")
        """)
        adapter.offer(1, SLIP)
        adapter.answer(1)
        adapter.hang_up()
        self.assertEqual((adapter.status(), len(adapter.out.all)), (0, 1))
        self.assertEqual(
            adapter.err.all, ["early", "by print", "by descriptor", "by child", "None"]
        )

    def test_what_it_does_not_know_is_ignored_or_passed(self) -> None:
        adapter = self.adapter("", colour="red")
        adapter.write('{"type":"weather"}')
        adapter.offer(1, {**GO, "cost": 2}, may_pass=True, deadline=5)
        self.assertEqual(adapter.did(1), "pass")
        adapter.offer(2, GO)
        self.assert_fails(adapter, 1, "no function fits offer 2 to V1 (go(3,north))")

    def test_it_can_stop_the_run_and_ends_without_waiting_for_a_function(self) -> None:
        adapter = self.adapter("""
            @adapter.otherwise
            def stay(offer):
                adapter.stop()
                threading.Event().wait()
        """)
        adapter.offer(1, GO)
        self.assertEqual(adapter.out.wait("."), '{"type": "stop"}')
        adapter.write('{"type":"end","reason":"stopped","open":[1]}')
        self.assertEqual((adapter.status(), adapter.err.all), (0, ["stopped"]))

    def test_only_an_agents_first_offer_can_be_a_resumed_one(self) -> None:
        function = "@adapter.action('slip')\ndef slip(offer): print(offer.run, offer.resumed)"
        adapter = self.adapter(function, resumed=True, run="f0")
        adapter.offer(1, SLIP)
        adapter.answer(1)
        adapter.offer(2, SLIP)
        adapter.answer(2)
        adapter.offer(3, SLIP, agent="V2")
        adapter.err.wait("f0", 3)
        self.assertEqual(adapter.err.all, ["f0 True", "f0 False", "f0 True"])

    def test_a_wrong_answer_is_explained_and_not_sent(self) -> None:
        for answer, words in [
            ("PASS", "cannot be passed"),
            ("True", "is of type bool"),
            ("None", "look has 2 outcomes"),
            ("offer.option('fly')", "fly is none of the options of offer 1 to V1"),
            ("offer.option('go')", "go could be several"),
            ("offer.option('look').adding('c')", "0 outcomes of look add c"),
            ("Outcome('look', 2, (), ())", "not part of offer 1"),
        ]:
            with self.subTest(answer):
                adapter = self.adapter(f"adapter.action('look')(lambda offer: {answer})")
                adapter.offer(1, option("look", adds=("a", "b")), option("go", 1), option("go", 2))
                self.assert_fails(adapter, 1, words)
                self.assertEqual(adapter.out.all, [])

    def test_a_function_that_raises_or_exits_ends_the_adapter(self) -> None:
        for body, words in ("1 / 0", "ZeroDivisionError"), ("sys.exit()", "SystemExit"):
            adapter = self.adapter(f"adapter.action('slip')(lambda offer: {body})")
            adapter.offer(1, SLIP)
            self.assertEqual(adapter.status(), 1)
            self.assertRegex(adapter.err.whole(), f"(?s)mine.py.*{words}.*offer 1 to V1")

    def test_input_that_is_not_the_protocol_is_refused(self) -> None:
        for line, words in [
            ("hello", "line 2 of the input is no JSON object"),
            ('{"type":"act","agent":"V1"}', "line 2 of the input lacks 'options'"),
            ('{"type":"act","agent":"V1","options":3}', "line 2 of the input is malformed"),
            ('{"type":"start","format":2}', "vgoal speaks format 2"),
        ]:
            adapter = self.adapter("")
            adapter.write(line)
            self.assert_fails(adapter, 1, words)

    def test_the_example_in_the_manual_runs(self) -> None:
        page = (HERE.parents[3] / "docs/guides/adapters.md").read_text(encoding="utf-8")
        blocks = dict(re.findall(r"<!-- file: (\S+) -->\n```\w*\n(.*?)```", page, re.DOTALL))
        spec, script = (self.file(name, blocks[name]) for name in ("rover.vgoal", "rover.py"))
        run = self.vgoal_run(spec, [sys.executable, script], "--json")
        self.assertEqual(run.status(), 0, run.err.all)
        self.assertIn('"ending":"final"', run.out.whole())
        self.assertIn("Rover drives to 3", run.err.all)
