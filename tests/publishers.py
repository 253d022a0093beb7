"""Synthetic tables in publishers' layouts. Each is written to the working folder."""

import gzip
from pathlib import Path

import numpy as np
import openpyxl

AGES, STARTS, SEXES = range(20, 90), range(0, 90, 5), ("Male", "Female")


def mx(sex, age, year=2019):
    return round(
        (3e-4 + 4e-5 * np.exp(0.09 * age)) / (1 + 0.4 * SEXES.index(sex)) * (2020 - year), 8
    )


def qx(sex, age, year=2019, width=1):
    return -np.expm1(-width * mx(sex, age, year))


def write(name, rows, separator=","):
    lines = (row if isinstance(row, str) else separator.join(map(str, row)) for row in rows)
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return name


def book(name, merged=(), **sheets):
    whole = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = whole.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    whole.save(name)
    return name


def hmd():
    def file(sex):
        rows = [
            f"  {year}  {age:>8}{'+' * (age == 110)}   {mx(sex, age, year):.8f}  "
            f"{qx(sex, age, year) if age < 100 else '.'}  100000  99984"
            for year in (2018, 2019)
            for age in range(111)
        ]
        title = f"Nowhere, Life tables (period 1x1), {sex}s\tLast modified: 1 May 2024"
        return write(f"{sex}.txt", [title, "", "  Year    Age     mx    qx   lx   Lx", *rows])

    return {"men": file("Male"), "women": file("Female"), "where": {"year": 2019}}


def hmd_rates():
    rows = [[2019, age, mx("Female", age), mx("Male", age), 1] for age in range(110)]
    header = ["Nowhere, Death rates (period 1x1)", "", "Year Age Female Male Total"]
    return write("Mx_1x1.txt", header + rows, "    ")


def nchs():
    def file(sex):
        header = [
            [f"Table 2. Life table for {sex.lower()}s"],
            ["Age (years)", "Probability of dying between ages x and x + 1", "Surviving", "Lived"],
            [None, "qx", "lx", "Lx"],
        ]
        rows = [[f"{age}\N{EN DASH}{age + 1}", qx(sex, age), 1, 1] for age in range(100)]
        rows += [["100 and over", 1, 1, 1], ["SOURCE: synthetic."]]
        return book(f"{sex}.xlsx", ["A1:D1", "A2:A3", "A105:D105"], Table=header + rows)

    return {"men": file("Male"), "women": file("Female")}


def ons(old=False, sheet=2019):
    def rows(year):
        header = [["Males", *[None] * 3, "Females"], ["age", "mx", "qx", None, "age", "mx", "qx"]]
        if old:
            header = [
                ["Age", "Males", None, None, None, "Females"],
                ["x", "mx", "qx", None, None, "mx", "qx"],
            ]
        men, women = (
            [[a, mx(sex, a, year), qx(sex, a, year)] for a in range(101)] for sex in SEXES
        )
        women = [[None, *row[1:]] for row in women] if old else women[::-1]
        return [
            ["National life tables"],
            [],
            *header,
            *([*a, None, *b] for a, b in zip(men, women, strict=True)),
        ]

    merged = ["B3:C3", "F3:G3"] * old
    sheets = {"2018": rows(2018), str(sheet): rows(2019)}
    return {"file": book("ons.xlsx", merged, **sheets), "sheet": sheet}


def eurostat_age(age):
    return "Y_LT1" if not age else "Y_GE95" if age == 95 else f"Y{age}"


def eurostat_tsv():
    rows = [["freq,indic_de,sex,age,geo\\TIME_PERIOD", "2018 ", "2019 "]]
    for name, value in (("LIFEXP", qx), ("DEATHRATE", mx)):
        for code, sex in zip("MFT", [*SEXES, "Male"], strict=True):
            rows.append([f"A,{name},{code},Y_GE85,NL", "0.2 ", ": "])
            for geo, age in ((geo, age) for geo in ("NO", "NL") for age in range(96)):
                late = f"{value(sex, age)} ep" if geo == "NL" else ": c"
                rows.append([f"A,{name},{code},{eurostat_age(age)},{geo}", "1 ", late])
    text = Path(write("demo.tsv", rows, "\t")).read_bytes()
    Path("demo.tsv.gz").write_bytes(gzip.compress(text))
    return {"file": "demo.tsv.gz", "where": {"geo": "NL", "year": 2019}}


def eurostat_csv():
    rows = [["DATAFLOW", "indic_de", "sex", "Sex", "age", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]]
    rows += [
        ["ESTAT", "PROBDEATH", sex[0], "", eurostat_age(age), year, qx(sex, age, year), ""]
        for sex in SEXES
        for age in range(96)
        for year in (2018, 2019)
    ]
    return {"file": write("demo.csv", rows), "where": {"TIME_PERIOD": 2019}}


def suffixed():
    rows = [[age, *(qx(sex, age) for sex in SEXES), 1] for age in range(100)]
    return write("own.csv", [["Age", "qx_male", "qx (female)", "qx_total"], *rows])


def counts():
    rows = [[sex, age, 1e6, 1e7 * mx(sex, age), 1e7] for sex in SEXES for age in range(100)]
    return write("own.csv", ["sex,age,lx,dx,Lx", *rows])


def band(start, form="{}-{} years", last="85+ years"):
    return last if start == 85 else form.format(start, start + 4)


def who_wide():
    rows = [
        ["", "", *[2019] * 3, *[2018] * 3],
        ["Indicator", "Age Group", *["Both sexes", *SEXES] * 2],
    ]
    for name, value in (("nqx - probability of dying", qx), ("nMx - age-specific death rate", mx)):
        for start in STARTS:
            values = [value(sex, start, year) for year in (2019, 2018) for sex in ("Male", *SEXES)]
            rows.append([name, band(start), *values])
    return {"file": write("who.csv", rows), "where": {"year": 2019}}


def who_long():
    rows = [["GHO (CODE)", "YEAR (CODE)", "AGEGROUP (CODE)", "SEX (CODE)", "Numeric"]]
    rows += [
        ["LIFE_0000000029", 2019, band(start, "AGE{}-{}", "AGE85PLUS"), code, mx(sex, start)]
        for code, sex in zip(("MLE", "FMLE", "BTSX"), [*SEXES, "Male"], strict=True)
        for start in STARTS
    ]
    return write("who.csv", rows)


def abridged(label=str):
    rows = [[sex, label(age), qx(sex, age, width=5)] for sex in SEXES for age in range(5, 100, 5)]
    return write("own.csv", ["sex,age,nqx", *rows])


def cases(sex, start):
    return 4 * (start // 5) ** 3 // (1 + SEXES.index(sex)) * 2


def years(sex, start):
    return 3_000_000 - 20_000 * start + 1000 * SEXES.index(sex)


EVERY = [(sex, start, cases(sex, start), years(sex, start)) for sex in SEXES for start in STARTS]


def seer():
    rows = [["Sex", "Age recode with <1 year olds", "Rate", "Count", "Pop"]]
    for sex, start, count, people in [
        *EVERY,
        *(("Male and female", *own[1:]) for own in EVERY[:18]),
    ]:
        shown = f'"{count:,}"' if count > 300 else "^"
        rows.append([sex, band(start, "{:02}-{:02} years"), "~", shown, f'"{people:,}"'])
    rows += [
        ["Male", "Unknown", "~", 0, 0],
        "^ Statistic not displayed, as there are, in all, so, few, cases.",
    ]
    return {"file": write("seer.csv", rows)}


def seer_coded():
    rows = [[1 + SEXES.index(sex), start // 5 + 1, *rest] for sex, start, *rest in EVERY]
    return {
        "file": write(
            "seer.txt", ["Sex\tAge recode with <1 year olds\tCount\tPop", "1\t0\t0\t5", *rows], "\t"
        )
    }


def ci5(sites=(42, 49)):
    rows = [
        [1 + SEXES.index(sex), site, start // 5 + 1, count // 2, people]
        for site in sites
        for sex, start, count, people in [*EVERY, ("Male", 90, 8, 0)]
    ]
    return {"file": write("ci5.csv", rows)}


def wonder():
    rows = [
        '"Notes"\t"Sex"\t"Sex Code"\t"Age Groups"\t"Age Groups Code"\t"Year"\tCount\tPopulation'
    ]
    for sex, start, count, people in EVERY:
        keys = [f'"{own}"' for own in (sex, sex[0], band(start), band(start, "{}-{}", "85+"))]
        shown = count // 2 if count > 300 else "Suppressed"
        rows += [["", *keys, year, shown, people // 2] for year in (2018, 2019)]
        rows.append(['"Total"', *keys, "", count, people])
    rows += [['"Total"', "", "", "", "", "", 9, 9], '"---"', '"Dataset: synthetic, 1999-2020"']
    return {"file": write("wonder.txt", rows, "\t"), "where": {"Year": [2018, 2019]}}


def across(form="{}-{}", last="85+"):
    for name, value in (("cases.csv", cases), ("people.csv", years)):
        rows = [
            ["Nowhere", f"{sex}s", *(value(sex, start) for start in STARTS), 1] for sex in SEXES
        ]
        write(
            name,
            [["Population", "Sex", *(band(start, form, last) for start in STARTS), "Total"], *rows],
        )
    return {"file": "cases.csv", "person_years": "people.csv"}


def german():
    rows = [
        [("männlich", "weiblich")[SEXES.index(sex)], band(start), f"{count:,}*", f"{people:,}"]
        for sex, start, count, people in [*EVERY, ("Male", 40, 1, 1)]
    ]
    rows[-1][1] = "40-84"
    rows = [[cell.replace(",", ".") for cell in row] for row in rows]
    return {"file": write("own.csv", ["sex;age;cases;person_years", *rows], ";")}


def under_measures():
    rows = [[band(n), *(f(sex, n) for f in (cases, years) for sex in SEXES)] for n in STARTS]
    header = [["Age", "Cases", None, "Population"], [None, *SEXES, *SEXES]]
    return {"file": book("own.xlsx", ["B1:C1", "D1:E1"], Table=header + rows)}


def rivals():
    rows = [
        [n, sex, age + 2.5, band(age), count, 1, own]
        for n, (sex, age, count, own) in enumerate(EVERY)
    ]
    return {
        "file": write("own.csv", ["X,Sex,age_mid,Age group,Count,Population,Person-years", *rows])
    }


def two_files(name, ours, theirs):
    Path(split(name, theirs, [1] * len(theirs), 1 / len(theirs))["file"]).rename("people.csv")
    people = {"file": "people.csv", "where": {name: theirs}}
    return split(name, ours, [1 / len(ours)] * len(ours), 1) | {"person_years": people}


def split(name, values, shares, people):
    rows = [
        [value, sex, band(start), int(count * share), at_risk * people]
        for value, share in zip(values, shares, strict=True)
        for sex, start, count, at_risk in EVERY
    ]
    return {"file": write("own.csv", [f"{name},sex,age,cases,pop", *rows]), "where": {name: values}}
