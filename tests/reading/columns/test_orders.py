import io

import pandas as pd
import pytest

from explainer import explain, read_table
from explainer.errors import InputError
from explainer.reading.reader import as_table

# From the lowest answer up.
SCALES = """
Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree
Strongly disagree|Disagree|Somewhat disagree|Undecided|Somewhat agree|Agree|Strongly agree
Disagree strongly|Disagree slightly|Agree slightly|Agree strongly
Strongly disagree|Disagree|Agree|Strongly agree
Very dissatisfied|Dissatisfied|Not sure|Satisfied|Very satisfied
Not at all likely|Not very likely|Somewhat likely|Very likely|Extremely likely
Not at all spicy|Slightly spicy|Moderately spicy|Very spicy|Extremely spicy
Definitely not|Probably not|Might or might not|Probably yes|Definitely yes
Definitely would not buy|Probably would not buy|Probably would buy|Definitely would buy
Not at all|Slightly|Moderately|Very|Extremely
Very difficult|Difficult|Neither easy nor difficult|Easy|Very easy
Much worse|Somewhat worse|About the same|Somewhat better|Much better
Never|Seldom|Sometimes|Usually|Always
Terrible|Poor|Average|Good|Excellent
None at all|A little|A moderate amount|A lot|A great deal
Low|Medium|High
Too little|About right|Too much
Not at all useful|Slightly|Very|Extremely useful
<1/month|1-3/month|>1/week
Stimme überhaupt nicht zu|Stimme eher nicht zu|Teils/teils|Stimme eher zu|Stimme voll und ganz zu
Trifft gar nicht zu|Trifft eher nicht zu|Weder noch|Trifft eher zu|Trifft voll zu
Lehne stark ab|Lehne ab|Neutral|Stimme zu|Stimme stark zu
Sehr unzufrieden|Eher unzufrieden|Eher zufrieden|Sehr zufrieden
Nie|Selten|Gelegentlich|Häufig|Immer
Mangelhaft|Ausreichend|Befriedigend|Gut|Sehr gut
Pas du tout d'accord|Plutôt pas d’accord|Plutôt d'accord|Tout à fait d'accord
Tout à fait en désaccord|En désaccord|Ni d'accord ni en désaccord|D'accord|Tout à fait d'accord
Pas du tout satisfait(e)|Peu satisfait(e)|Assez satisfait(e)|Très satisfait(e)
Très improbable|Improbable|Neutre|Probable|Très probable
Jamais|Rarement|Parfois|Souvent|Toujours
Muy en desacuerdo|En desacuerdo|Ni de acuerdo ni en desacuerdo|De acuerdo|Muy de acuerdo
Nada satisfecho/a|Poco satisfecho/a|Algo satisfecho/a|Bastante satisfecho/a|Muy satisfecho/a
Muy poco probable|Poco probable|Neutral|Probable|Muy probable
Nunca|Rara vez|A veces|A menudo|Siempre
Muy mala|Mala|Regular|Buena|Excelente
1 - Poor|2|3|4|5 - Great
0 (Not at all likely)|1|2|3|4|5|6|7|8|9|10 (Extremely likely)
1 = Dull|2 = Plain|3 = Fun
Awful (1)|Meh (2)|Fine (3)|Superb (4)
I hate it!-2|-1|0|+1|I love it!+2
1 star|2 stars|3 stars|4 stars
Level 1|Level 2|Level 3
1/5|2/5|3/5|4/5|5/5
1 von 3|2 von 3|3 von 3
★|★★|★★★
20s|30s|40s
Very dissatisfied|Unsatisfied|Neutral|Satisfied
Definitely not|Probably not|Possibly|Probably|Definitely
Very low quality|Low quality|High quality|Very high quality
Never|Rarely|Sometimes|Daily
Unlikely|Probably|Definitely
One month|One year|Two years
1|2|3 or more
Under 18|18-24|25–34|35 to 64|65 years or older
unter 20|20 bis 39|40 bis 59|ab 60
Moins de 25 ans|De 25 à 49 ans|50 ans et plus
Menos de 1.000 €|1.000 - 1.999 €|2.000 - 2.999 €|Más de 3.000 €
$0 - $24,999|$25,000 - $99,999|$100,000 - $149,999|$150,000+
<£10k|£10-50k|£50k-£1m|>£1m
None|1-2|3-5|More than 5
Less than 6 months|6 months to 1 year|1-2 years|Over 2 years
1 week|2 weeks|3 weeks|More than a month
(-5.0, 0.999]|(0.999, 17.938]|(17.938, 100.0]
Never|Less than once a month|Once a month|2-3 times a month|Weekly|Several times a week|Every day
Never|Once a year|Every three months|Once a week|More than once a week
Nie|Seltener|Einmal im Monat|Mehrmals pro Woche|Täglich
Jamais|Une fois par an|Une fois par mois|Plusieurs fois par semaine|Tous les jours
Nunca|Una vez al mes|Dos veces por semana|Todos los días
""".strip().splitlines()
UNORDERED = """
North|South|East|West
Yes|No|No internet service
Yes|No|Don't know
Store 1|Store 2|Store 3
Q1|Q2|Q3|Q4
1-0|2-1|0-0|1-3
2019-20|2020-21|2021-22
9:15|16:30|20:45
1 Main St|12 High St|30 Mill Lane
10-30|20-40|30-50
Agree|Satisfied|Likely
Good|Lost|Damaged
Definitely|Probably|Unhappy
Male|Female|Other
Married|Unmarried|Divorced
5 a|5 b|6 a
""".strip().splitlines()
AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def question(cells, name="Q", **options):
    return read_table(csv(**{name: cells}), header_row=1, separator=",", **options).column(name)


@pytest.mark.slow
@pytest.mark.parametrize("scale", SCALES)
def test_a_scale_is_found_in_any_letter_case(scale):
    for answers in (scale.split("|"), scale.upper().split("|")):
        column = question([*sorted(answers) * 5, "Don't know"])
        assert (column.kind, column.used, column.missing) == ("category", True, 1)
        assert list(column.order) == answers


@pytest.mark.parametrize("labels", UNORDERED)
def test_other_labels_have_no_order(labels):
    assert question(labels.split("|") * 5).order == ()


def test_numbered_codes_are_no_scale():
    assert question(["1 - North", "2 - South", "3 - East"] * 5, "Region").order == ()


@pytest.mark.parametrize(
    "label",
    ["Weiß nicht", "NS/NC", "Ne sais pas", "99 - Refused", "Not sure", "Don't know / N/A", "Agre"],
)
def test_a_label_off_the_scale_is_a_blank_with_a_note(label):
    table = read_table(csv(Q=[*AGREEMENT * 20, label]))
    assert (list(table.column("Q").order), table.column("Q").missing) == (AGREEMENT, 1)
    assert any(label in note and "1 cell counts as blank" in note for note in table.notes)


def test_spellings_that_differ_in_case_are_one_answer():
    assert list(question([*AGREEMENT * 3, "AGREE", "neutral"]).order) == AGREEMENT


def test_steps_that_nobody_chose_keep_their_place():
    assert list(question(AGREEMENT[2:] * 5).order) == AGREEMENT
    assert question(["1 - Poor", "2", "4", "5 - Great"] * 5).order[2] == "3"
    ease = ["Very hard", "Hard", "Neutral", "Easy", "Very easy"]
    table = read_table(csv(Q1=ease * 4, Q2=["Very hard", "Easy"] * 10))
    assert list(table.column("Q2").order) == ease


def test_an_ordered_categorical_keeps_its_order_also_in_parquet():
    metals = ["Tin", "Bronze", "Silver", "Gold"]
    cells = pd.Categorical(["Gold", "Tin", "Silver"] * 4, [*metals, "Refused"], ordered=True)
    frame = pd.DataFrame({"Plan": cells})
    for table in (as_table(frame), read_table(io.BytesIO(frame.to_parquet()))):
        assert list(table.column("Plan").order) == metals
    assert as_table(frame.astype("str")).column("Plan").order == ()


def test_the_user_can_set_change_or_drop_an_order():
    assert question(["S", "L", "m"] * 4, orders={"Q": ["S", "M", "L"]}).order == ("S", "M", "L")
    assert question([1, 2, 3] * 4, orders={"Q": [2, 3.0, 1]}).order == ("2", "3", "1")
    assert list(question(AGREEMENT * 4, orders={"Q": AGREEMENT[::-1]}).order) == AGREEMENT[::-1]
    assert question(AGREEMENT * 4, orders={"Q": []}).order == ()
    assert question(AGREEMENT * 4, kinds={"Q": "category"}).order == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orders": ["S", "L"]}, "by column"),
        ({"orders": {"Q": "S,L"}}, "must be a list"),
        ({"orders": {"Q": {"S", "L"}}}, "must be a list"),
        ({"orders": {"Q": ["S", "s"]}}, "an answer twice"),
        ({"orders": {"Q": ["S"]}}, "needs from 2"),
        ({"orders": {"Q": ["Small", "Large"]}}, "none of its answers, which are “S” and “L”"),
        ({"orders": {"Q": ["S", "L"]}, "kinds": {"Q": "text"}}, "cannot have an order and"),
    ],
)
def test_a_bad_order_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        question(["S", "L"] * 4, **options)


def test_a_model_reads_new_answers_as_it_read_the_old():
    waits = ["1 week", "2 weeks", "3 weeks", "More than a month"]
    model = explain(read_table(csv(Wait=waits * 10)), 4, method="imm")
    expected = model.predict(read_table(csv(Wait=waits * 10)))[:3].tolist()
    next_month = read_table(csv(Wait=waits[:3] * 10))
    assert next_month.column("Wait").kind == "number"
    assert model.predict(next_month)[:3].tolist() == expected == list(dict.fromkeys(expected))


def test_a_model_of_plain_categories_is_not_changed_by_an_order_that_is_found_later():
    content = csv(Wait=["1 week", "2 weeks", "3 weeks", "4 weeks", "More than a month"] * 10)
    plain = read_table(content, kinds={"Wait": "category"})
    model = explain(plain, 5, method="imm")
    assert model.predict(read_table(content)).tolist() == model.predict(plain).tolist()
