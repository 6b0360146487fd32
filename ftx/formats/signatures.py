"""The regular expressions that tell the text formats apart by the start of a file."""

_AFTER_STAR_COMMENTS = r"\A(?:[ \t]*+(?:\*.*+)?\n)*+[ \t]*+"
_FTAP_GATE = r"[^\s#/,;][^\s,;]*+[ \t]++[+*][ \t]++\S"

JSINP = r'(?is)\A\s*+\{.*?"saphire(?:solveinput|results)"\s*:\s*\{'
OPENFTA = r"\A(?:.*+\n\s*+){1,4}[Ss][ \t]+\S+[ \t]+\d+[ \t]*\n"
GALILEO = r'(?im)(?:^|;|\*/)[ \t]*+toplevel(?:\s*+"[^"\n]*+"|\s++[^\s;,"]++)\s*+;'
MARD = (
    rf"(?im)^\^EOS\b|{_AFTER_STAR_COMMENTS}(?![#/])"
    r"(?:[^\n=:]*+\n?[ \t]*+=[ \t]*$"  # the header of a member file
    r"|Project[ \t]++Name[ \t]*+=[^\n=,;]*+$"  # the same, with the name after the sign
    r"|[^\n=,;\t]*\.(?:BE|FT|GT|ET|SQ|ES|FA)[A-Z]{1,3}[ \t]*$)"  # the index
)
FTAP = (
    r"(?im)^(?:ENDTREE|\*XEQ|\*\*CHAR\d+)[ \t]*$"
    rf"|{_AFTER_STAR_COMMENTS}{_FTAP_GATE}.*+\s++{_FTAP_GATE}"  # one alone could be a title
)
FTAP_ROW = rf"(?m)^[ \t]*+{_FTAP_GATE}"
ARALIA = r"(?m)^[ \t]*+(?:\w[\w.\-]*+[ \t]*+:=|[pPsS]\([ \t]*+[\w.\-]++[ \t]*+\)[ \t]*+=)"
FLAG_TABLE = r"(?i)\A(?:\s*+.*+\n){0,20}?\s*+" + "".join(  # a heading, under any title
    rf'(?=(?:.*[,;\t])?[ "]*+{column}(?:[ _-]?name)?[ "]*+(?:[,;\t\n]|\Z))'
    for column in ("flag[ _-]?set", "event", "value")
)
EVENT_TABLE = (
    r'(?im)\A\s*+"?sep=.|^[ \t,;]*+"?(?:(?:basic[ _])?event|(?:event[ _])?name|id)"?[ ]*+[,;\t]'
    r'(?:.*[,;\t])?[ "]*+(?:prob|(?:failure[ _])?rate|lambda|value|freq)'
)
FAUNET = (
    r"(?im)^[ \t]*(?:faunet-companion\b"
    r"|[^\s#]+[ \t]+(?:(?:-|\d{4,})[ \t]+)?(?:AND|OR|1|2)[ \t]+\d+[ \t]+\d+[ \t]+\S"
    r"|[2-9]\d{3,4}[ \t]+(?:AND|OR|1|2)[ \t]+\S+[ \t]+\S+[ \t]*(?:#.*)?$)"
)
S2ML = r"(?m)^[ \t]*+(?:gate|basic-event)[ \t]++[\w.\-]++[ \t]*+=[^;\n]*+;"
