using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports.Text;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Charts.Drawing;
using static EdgeEcg.Formats.Reports.Passage;

namespace EdgeEcg.Formats.Reports;

/// <summary>The standard 12-lead page, then whatever did not fit on it, and the whole of a longer record.</summary>
internal static class EcgReport
{
    // What leaves the 110 mm that 3 × 4 with a rhythm strip needs, and two boxes to spare.
    private const int LinesAboveChart = 12;
    private const int RowsOnFirstPage = 4;

    // Waves that lack more room than this, over all rows, tangle on the first page.
    private const int MostOverlap = 20 * Mm;

    // A row with its beat labels is 30 mm or more, and each sheet has a caption.
    private const int RowHeight = 30 * Mm;
    private const int CaptionHeight = 5 * Mm;

    /// <exception cref="ArgumentException">The waveform is empty, or longer than a flagged record may be.</exception>
    public static Report Make(EcgStudy study) => Make(study, FontShelf.System);

    internal static Report Make(EcgStudy study, FontShelf fonts)
    {
        var chart = Chart(study);
        var subject = ReportWords.Subject(study.Patient, study.Id is null ? "" : $"Record {study.Id}");
        var layout = new Layout("ECG report", subject, fonts);
        var unfinished = layout.AddColumns(
            [Recording(study), Measurements(study.Measurements), Machine(study), Reading(study)], LinesAboveChart);

        // A few leads are better seen in full than lost in an empty 3 × 4.
        var isFew = Leads.All.Length - chart.MissingLeads.Count <= RowsOnFirstPage;
        var sheet = isFew ? chart.AllLeadsSheet(study.JudgedS) : chart.TwelveLeadSheet(study.JudgedS);
        var first = sheet with { Rows = [.. sheet.Rows.Take(RowsOnFirstPage)] };
        var fitted = chart.Draw(first with { MostHeight = layout.Room });
        var isCrowded = chart.Draw(first).Height - fitted.Height > MostOverlap;
        layout.Add(fitted);

        if (unfinished.Count > 0)
        {
            layout.Need(int.MaxValue);
            unfinished.ForEach(layout.Add);
        }

        if (study.Readings.Count > 1)
        {
            layout.Add(new Column("Earlier readings, since amended", Layout.Width, [.. Earlier(study)], 24 * Mm));
        }

        if (isCrowded)
        {
            AddRows(layout, chart, "Every lead in full, as the waves are tall", chart.AllLeadsSheet(study.JudgedS));
        }
        else
        {
            AddRows(layout, chart, "Further channels", sheet with { Rows = [.. sheet.Rows.Skip(RowsOnFirstPage)] });
        }

        if (study.Waveform.Seconds > EcgChart.SheetSeconds)
        {
            AddRows(layout, chart, "The whole record", chart.RhythmSheet() with { Note = "Beat labels by machine" });
        }

        return layout.Finish();
    }

    internal static EcgChart Chart(EcgStudy study)
    {
        const int LongestSeconds = FlaggedRecordLimits.MostFrames / (int)Recordings.LowestRateHz;
        return study.Waveform.Seconds is > 0 and <= LongestSeconds
            ? new EcgChart(study.Waveform, study.Beats)
            : throw new ArgumentException($"An ECG in a report must have samples, and at most {LongestSeconds} s.");
    }

    /// <summary>As many rows on each page as fit without reaching into each other.</summary>
    private static void AddRows(Layout layout, EcgChart chart, string heading, Sheet sheet)
    {
        var heights = sheet.Rows.Select(row => chart.Draw(sheet with { Rows = [row] }).Height - CaptionHeight).ToList();
        for (var first = 0; first < heights.Count;)
        {
            layout.AddHeading(first == 0 ? heading : $"{heading}, continued", heights[first] + CaptionHeight);
            var count = Math.Clamp(layout.Room / RowHeight, 1, heights.Count - first);
            while (count > 1 && heights.Skip(first).Take(count).Sum() + CaptionHeight > layout.Room)
            {
                count--;
            }

            layout.Add(chart.Draw(sheet with { Rows = [.. sheet.Rows.Skip(first).Take(count)] }));
            first += count;
        }
    }

    private static Column Recording(EcgStudy study)
    {
        var time = study.RecordedAt is { } at ? ReportWords.Time(at, study.TimeZone) : "time not known";
        Passage[] passages =
        [
            .. ReportWords.Identity(study.Patient),
            .. Field("Recorded", study.TimeUnsure ? $"{time} (the device's clock may be wrong)" : time),
            .. Field("Symptom", study.Symptom, bold: true),
            .. Field("Implant", study.Implant ? "pacemaker or ICD" : null),
            .. Field("Electrodes", ReportWords.Of(study.Placement)),
            .. Field("Site", study.Site),
            .. Field("Device", study.Device),
            .. Field("Record", study.Id).Select(passage => passage with { Size = 240 }),
        ];
        return new Column("Patient and recording", 76 * Mm, [.. passages, .. study.Cautions.Select(Caution)], 17 * Mm)
        {
            Brief = study.Cautions.Count > 0 ? [Caution($"Warnings: {study.Cautions.Count}"), .. passages] : null,
        };
    }

    private static Column Measurements(RecordMeasurements measured) => new(
        "Machine's values",
        35 * Mm,
        [
            .. Field("Rate", Wording.Number(measured.HeartRateBpm, " /min"), bold: true),
            .. Field("PR", Wording.Number(measured.PrMs, " ms")),
            .. Field("QRS", Wording.Number(measured.QrsMs, " ms")),
            .. Field("QT", Wording.Number(measured.QtMs, " ms")),
            .. Field("QTc", Wording.Number(measured.QtcMs, " ms")),
            .. Field("QRS axis", Wording.Number(measured.QrsAxisDegrees, "°")),
            Aside("QTc after Fridericia"),
        ],
        15 * Mm);

    private static Column Machine(EcgStudy study)
    {
        var flag = study.Kind is null ? "" : $" · {(study.Urgent ? "URGENT" : "flagged")}: {Wording.Kind(study.Kind)}";
        var colour = study.Urgent || study.Verdict == "unreadable" ? Palette.Alarm : Palette.Ink;
        Passage[] verdict =
        [
            new(Wording.Capital(study.Verdict ?? "not analysed") + flag, colour, Bold: true),
            Caution(study.Retake ? "Not fit to be a diagnostic 12-lead ECG" : ""),
        ];
        var findings = Wording.GravestFirst(study.Findings).ToList();
        var reasons = study.Reasons.Except(findings.Select(finding => finding.Name)).Concat(study.Advice).Distinct();
        string?[] source =
        [
            study.Model is null ? null : $"Model {study.Model}",
            study.SoftwareVersion is null ? null : $"EdgeEcg {Wording.Version(study.SoftwareVersion)}",
        ];
        Passage[] passages =
        [
            .. verdict,
            .. findings.Select(finding => Name(finding) with { Detail = finding.Reason }),
            .. reasons.Select(reason => Aside(Wording.Capital(reason)) with { Size = 250 }),
            Aside(string.Join(" · ", source.OfType<string>())) with { Size = 250 },
        ];
        return new Column("Machine statements, not a diagnosis", 92 * Mm, passages)
        {
            Brief = findings.Count > 0 ? [.. verdict, .. findings.Select(Name)] : null,
        };

        static Passage Name(RecordFinding finding) =>
            new(Wording.Capital(finding.Name), finding.Severity == "critical" ? Palette.Alarm : Palette.Ink);
    }

    private static Column Reading(EcgStudy study) => new(
        study.Readings.Count > 1 ? "Physician's reading, amended" : "Physician's reading",
        62 * Mm,
        study.Readings is [.., var reading]
            ? [.. Signed(reading, study.TimeZone)]
            : [new Passage("Unconfirmed", Palette.Alarm, Bold: true), Aside("No physician has signed a reading.")],
        11 * Mm);

    private static IEnumerable<Passage> Earlier(EcgStudy study) => study.Readings.SkipLast(1).SelectMany(
        (reading, index) => Signed(reading, study.TimeZone)
            .Select(passage => passage with { Bold = false, Name = passage.Name ?? "" })
            .Prepend(new Passage(index == 0 ? "First reading" : $"Amendment {index}", Bold: true)));

    private static Passage[] Signed(SignedReading reading, TimeZoneInfo zone) =>
    [
        new(reading.Outcome ?? ""),
        .. reading.Statements.Select(statement => new Passage(Wording.Capital(statement.Name), Bold: true)),
        .. Field("Signed", reading.Signer),
        .. Field("At", ReportWords.Time(reading.SignedAt, zone)),
        .. Field("Note", reading.Note),
    ];
}
