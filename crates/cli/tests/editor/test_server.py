"""What an editor gets from `vgoal lsp`."""

import asyncio

import pytest
from conftest import MAIN, Editor
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

TOP, PART = "main.vgoal", "parts/rules.vgoal"


@pytest.mark.parametrize(
    ("old", "new", "title"),
    [
        ("insert granted;", "insert granted", "Insert `;`"),
        ("granted implies dock", "grantd implies dock", "Replace `grantd` with `granted`"),
        ("low implies", "low Implies", "Replace `Implies` with `implies`"),
        ("forall r. sent:(r) release", "sent:(r) release", "Insert `forall r.`"),
    ],
)
async def test_a_quick_fix_mends_a_mistake(editor: Editor, old: str, new: str, title: str) -> None:
    editor.open(PART)
    await editor.problems(PART, 0)
    before = editor.texts[PART]
    editor.replace(PART, old, new)
    place = editor.position(PART, f"|{new}")
    params = lsp.CodeActionParams(
        editor.document(PART), lsp.Range(place, place), lsp.CodeActionContext([])
    )
    [fix] = await editor.client.text_document_code_action_async(params)
    assert fix.title == title
    editor.apply(PART, fix.edit.changes[editor.uri(PART)])
    assert editor.texts[PART] == before


async def test_an_edit_shows_errors_in_the_file_that_they_are_in(editor: Editor) -> None:
    editor.open(TOP)
    editor.replace(TOP, "service Desk", "service Table")
    warnings = await editor.problems(PART, 3)
    assert {warning.code for warning in warnings} == {"unknown-receiver"}
    editor.replace(TOP, "Table", "Desk")
    await editor.problems(PART, 0)
    editor.replace(TOP, "rules.vgoal", "lost.vgoal")
    [error] = await editor.problems(TOP, 1)
    assert error.message.startswith("cannot read") and error.range.start.line == 3


@pytest.mark.parametrize(("offered", "column"), [(None, 17), (["utf-8"], 19), (["utf-32"], 16)])
async def test_columns_count_in_the_agreed_units(
    unstarted: Editor, offered: list[str] | None, column: int
) -> None:
    await unstarted.start(offered)
    unstarted.open("a.vgoal", "# é\r\nagent 𝒜 { goals nope; }")
    [error] = await unstarted.problems("a.vgoal", 1)
    assert (error.range.start.line, error.range.start.character) == (1, column)


async def test_navigation_crosses_includes_and_survives_errors(editor: Editor) -> None:
    editor.open(PART)
    editor.replace(PART, "docked implies undock", "docked and and or ( implies undock")
    client, place = editor.client, editor.at(PART, "dock|ed and and")
    found = await client.text_document_definition_async(lsp.DefinitionParams(**place))
    assert editor.lines(found) == ["rules.vgoal:13"]
    params = lsp.ReferenceParams(context=lsp.ReferenceContext(False), **place)
    found = await client.text_document_references_async(params)
    assert editor.lines(found) == ["main.vgoal:6", "main.vgoal:7"] + [
        f"rules.vgoal:{line}" for line in (1, 9, 14)
    ]
    for name, words, line in [
        (PART, "sent:(De|sk)", "main.vgoal:3"),
        (PART, "send:(r|) grant", "rules.vgoal:6"),
        (TOP, "!R1|.", "main.vgoal:2"),
        (TOP, "par|ts/", "rules.vgoal:1"),
    ]:
        params = lsp.DefinitionParams(**editor.at(name, words))
        assert editor.lines(await client.text_document_definition_async(params)) == [line]


async def test_a_hover_says_where_a_predicate_is_concluded_and_used(editor: Editor) -> None:
    editor.open(TOP)
    params = lsp.HoverParams(**editor.at(TOP, "a.do|cked"))
    text = (await editor.client.text_document_hover_async(params)).contents.value
    assert "Concluded in:\n\n    rules.vgoal:13  dock: dock implies docked" in text
    assert "Used in:\n\n    main.vgoal:6  ctl few" in text


async def test_a_rename_reaches_every_file_or_is_refused(editor: Editor) -> None:
    editor.open(TOP)
    editor.open(PART)

    async def rename(words: str, name: str) -> None:
        params = lsp.RenameParams(new_name=name, **editor.at(TOP, words))
        edit = await editor.client.text_document_rename_async(params)
        for file in (TOP, PART):
            editor.apply(file, edit.changes.get(editor.uri(file), []))

    await rename("a.|docked", "parked")
    await rename("agent |R", "Robot")
    assert "docked" not in editor.texts[TOP] + editor.texts[PART]
    assert "AG !Robot1.parked" in editor.texts[TOP] and "undock" in editor.texts[PART]
    for name, words in [("granted", "in use"), ("not", "cannot stand"), ("a b", "no name")]:
        with pytest.raises(JsonRpcException, match=words):
            await rename("a.|parked", name)


@pytest.mark.parametrize(
    ("name", "old", "typed", "offered", "withheld"),
    [
        (PART, "insert granted;", "insert gr|", "granted", "grant"),
        (PART, "grant;\n  forall r. sent!", "|\n  forall r. sent!", "release", "holder"),
        (PART, "insert waiting(r);", "insert waiting(|", "r", "h"),
        (PART, "implies undock;", "implies |", "work", "working"),
        (TOP, "docked;", "|", "charged", "work"),
        (TOP, "service Desk { }", "ser|", "service", "working"),
    ],
)
async def test_completion_offers_what_fits(
    editor: Editor, name: str, old: str, typed: str, offered: str, withheld: str
) -> None:
    editor.open(name)
    before, after = typed.split("|")
    start = editor.position(name, f"|{old}")
    editor.replace(name, old, before + after)
    place = lsp.Position(start.line, start.character + len(before))
    params = lsp.CompletionParams(editor.document(name), place)
    labels = [item.label for item in await editor.client.text_document_completion_async(params)]
    assert offered in labels and withheld not in labels


async def test_outline_highlighting_and_formatting(unstarted: Editor) -> None:
    legend = (await unstarted.start()).capabilities.semantic_tokens_provider.legend.token_types
    editor, client, document = unstarted, unstarted.client, unstarted.document(TOP)
    editor.open(TOP, MAIN.replace("const N = 2", "const   N=2"))
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document))
    names = [symbol.name for symbol in symbols]
    assert names == ["N", "R", "Desk", '"parts/rules.vgoal"', "properties"]
    assert [child.name for child in symbols[-1].children] == ["few", "idle"]

    params = lsp.SemanticTokensParams(document)
    data = list((await client.text_document_semantic_tokens_full_async(params)).data)
    assert data[5:8] == [0, 8, 1]
    kinds = "keyword variable number keyword class parameter keyword"
    assert [legend[index] for index in data[3::5][:7]] == kinds.split()

    params = lsp.DocumentFormattingParams(document, lsp.FormattingOptions(8, False))
    editor.apply(TOP, await client.text_document_formatting_async(params))
    assert editor.texts[TOP] == MAIN


async def lenses(editor: Editor, name: str) -> list[lsp.Command]:
    params = lsp.CodeLensParams(editor.document(name))
    return [lens.command for lens in await editor.client.text_document_code_lens_async(params)]


def execute(editor: Editor, lens: lsp.Command) -> asyncio.Future:
    params = lsp.ExecuteCommandParams(lens.command, lens.arguments)
    return asyncio.ensure_future(editor.client.workspace_execute_command_async(params))


async def test_a_lens_checks_the_text_as_it_is_in_the_editor(editor: Editor) -> None:
    editor.open(TOP)
    results = [await execute(editor, lens) for lens in await lenses(editor, TOP)]
    assert [result["value"] for result in results] == ["holds", "FAILS"]
    assert "does dock" in results[1]["text"]
    assert editor.client.messages[-1].message.startswith("idle: FAILS")
    assert (await lenses(editor, TOP))[0].title == "holds; check again"

    editor.open(PART)
    editor.replace(PART, "< 1", "< 2")
    few = (await lenses(editor, TOP))[0]
    assert few.title == "Check"
    assert (await execute(editor, few))["value"] == "FAILS"


@pytest.mark.parametrize("way", ["lens", "request", "edit"])
async def test_a_check_can_be_cancelled(editor: Editor, way: str) -> None:
    editor.open(TOP, MAIN.replace("N = 2", "N = 12") + "timing { wait = 0.5; }")
    [lens, _] = await lenses(editor, TOP)
    params = lsp.ExecuteCommandParams(lens.command, lens.arguments)
    sent = editor.client.protocol.send_request("workspace/executeCommand", params, msg_id="it")
    [running, _] = await lenses(editor, TOP)
    assert running.title == "Checking... cancel"
    if way == "lens":
        await execute(editor, running)
    elif way == "request":
        editor.client.cancel_request(lsp.CancelParams("it"))
    else:
        editor.replace(TOP, "12", "11")
    with pytest.raises(JsonRpcException, match="cancelled"):
        await asyncio.wrap_future(sent)
    assert (await lenses(editor, TOP))[0].title == "Check"


async def test_the_server_outlives_every_keystroke(editor: Editor) -> None:
    editor.open(TOP, "")
    for character in MAIN:
        lines = editor.texts[TOP].split("\n")
        end = lsp.Position(len(lines) - 1, len(lines[-1]))
        editor.apply(TOP, [lsp.TextEdit(lsp.Range(end, end), character)])
        params = lsp.CompletionParams(editor.document(TOP), lsp.Position(99, 0))
        assert await editor.client.text_document_completion_async(params) is not None
    await editor.problems(TOP, 0)
