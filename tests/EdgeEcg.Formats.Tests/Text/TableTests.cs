using System.Text;
using EdgeEcg.Formats.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Text;

public sealed class TableTests : TextFiles
{
    private static readonly string TwoLeads = Lines(600, i => $"{Wave(i)},{Wave(i, 1)}");

    [Theory]
    [InlineData("Lead II (mV)", "II", "mV")]
    [InlineData("avr_uV", "aVR", "uV")]
    [InlineData("Ｖ１（ｍＶ）", "V1", "mV")]
    [InlineData("Ⅲ导联", "III", "")]
    [InlineData("ECG (Lead I)", "I", "")]
    [InlineData("Ableitung V2 in mV", "V2", "mV")]
    [InlineData("DII", "II", "")]
    [InlineData("'MLII'", "II", "")]
    [InlineData("Отведение I, мкВ", "I", "uV")]
    [InlineData("-aVR", "-aVR", "")]
    [InlineData("Lead V", "Lead V", "")]
    [InlineData("Lead 2", "Lead 2", "")]
    public void A_heading_gives_its_lead_and_unit(string text, string name, string unit) =>
        Assert.Equal(new Heading(name, unit), Heading.Of(text));

    [Fact]
    public void Every_flag_that_is_missing_is_named_at_once()
    {
        Assert.Matches("--rate.*--leads.*--unit", Fault(TwoLeads));
        Assert.DoesNotMatch("--rate|--leads", Fault("t,II\n" + Lines(600, i => $"{i / 500.0},{Wave(i)}")));
    }

    [Theory]
    [InlineData("V5,II")]
    [InlineData("-,V5,II")]
    [InlineData("time,V5,II")]
    public void The_flag_names_the_leads_of_a_bare_table_with_or_without_its_times(string leads)
    {
        var options = new ReadOptions { MicrovoltsPerUnit = 1, Leads = leads.Split(',') };

        var read = Read(Lines(600, i => $"{i / 250.0} {Wave(i)} {Wave(i, 1)}"), options);

        Assert.Equal(250, read.RateHz);
        Assert.Equal(["V5", "II"], read.Names);
        Assert.Equal([Waves(600), Waves(600, 1)], read.Channels);
    }

    [Theory]
    [InlineData("0,1,2,3,4,5,6,7,8,9,10,11")]
    [InlineData("V1,V2,V3,V4,V5,V6,V7,V8,V9,V10,V11,V12")]
    public void The_names_that_pandas_and_R_make_up_are_no_leads_and_no_samples(string header)
    {
        var text = header + "\n" + Lines(600, i => string.Join(',', Enumerable.Range(0, 12).Select(c => Wave(i, c))));

        Assert.Contains("--leads", Fault(text, RateAndUnit));
        var read = Read(text, RateAndUnit with { Leads = [.. Leads.All.Select(lead => lead.Name())] });
        Assert.Equal(Waves(600, 11), read.Channels[11]);
    }

    [Fact]
    public void What_the_file_says_stands_over_the_flags()
    {
        var read = Read(
            "Sample rate,250 Hz\nAge,56\nSex,Female\nLow pass,150 Hz\nGain,10 mm/mV\nI (uV),II (uV)\n" + TwoLeads,
            new ReadOptions { RateHz = 500, MicrovoltsPerUnit = 1000, Leads = ["V1", "V2"] });

        Assert.Equal((250, new Patient(56, Sex.Female), "II"), (read.RateHz, read.Patient, read.Names[1]));
        Assert.Equal(Waves(600), read.Channels[0]);
        Assert.Equal(3, read.Warnings.Count(warning => warning.Contains("was not used")));
    }

    [Theory]
    [InlineData("Heart rate: 120")]
    [InlineData("Filter: 0.05-250 Hz")]
    [InlineData("Samples: 600")]
    [InlineData("Gain: 10 mm/mV")]
    [InlineData("Resolution: 4.88 uV")]
    public void Other_figures_above_the_table_are_no_rate_and_no_unit(string line) =>
        Assert.Matches("--rate.*--unit", Fault($"{line}\nI,II\n{TwoLeads}"));

    [Fact]
    public void Columns_that_are_no_ECG_are_left_out()
    {
        var read = Read(
            ",note,Resp (mV),ECG,ECG_Quality,HR (bpm)\n"
            + Lines(600, i => $"{i},\"a, \"\"b\"\"{(i == 9 ? "\nc" : "")}\",3,{Wave(i)},1,60"),
            RateAndUnit);

        Assert.Equal([Waves(600)], read.Channels);
    }

    [Theory]
    [InlineData(1251, "Время (мс);II (мкВ)")]
    [InlineData(1253, "t (ms);II (\u03BCV)")]
    [InlineData(936, "时间(ms);Ⅱ导联(\u03BCV)")]
    [InlineData(932, "時間(ms);Ⅱ誘導(\u03BCV)")]
    [InlineData(850, "t (ms);II (\u00B5V)")]
    public void A_legacy_code_page_is_told_by_its_words(int page, string header)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(page);

        var read = Opened.From(Save($"{header}\n" + Lines(600, i => $"{2 * i};{Wave(i)}"), encoding));

        Assert.Equal((500, "II", Wave(5)), (read.RateHz, read.Names[0], read.Channels[0][5]));
    }

    [Fact]
    public void A_lone_column_may_have_decimal_commas_without_quotes()
    {
        var read = Read("II (mV)\n" + Lines(600, i => $"{Wave(i) / 1000.0}".Replace('.', ',')), RateAndUnit);

        Assert.Equal([Waves(600)], read.Channels);
    }

    [Fact]
    public void Thousands_that_first_appear_late_are_thousands_and_that_is_said()
    {
        var read = Read("sep=;\nn;II\n" + Lines(900, i => $"{i};{(i < 800 ? $"{i % 500}" : "1.020")}"), RateAndUnit);

        Assert.Equal(1020, read.Channels[0][^1]);
        Assert.Contains("read as 1234", Assert.Single(read.Warnings));
    }

    [Fact]
    public void Leads_may_be_rows()
    {
        var text = $"# fs=500\nI (uV),{string.Join(',', Waves(900))}\nV2 (uV),{string.Join(',', Waves(900, 1))}\n";

        var read = Read(text);

        Assert.Equal(["I", "V2"], read.Names);
        Assert.Equal([Waves(900), Waves(900, 1)], read.Channels);
        Assert.Contains("line 3, column 902 holds '1x'", Fault(text.TrimEnd() + ",1x,1\n"));
    }

    [Theory]
    [InlineData(0, "1,abc", "line 2, column 2 holds 'abc'")]
    [InlineData(500, "abc,1", "line 502, column 1 holds 'abc'")]
    [InlineData(500, "1,inf", "line 502, column 2")]
    [InlineData(500, "1,1e300", "too large")]
    [InlineData(500, "1,2,5", "line 502, column 3")]
    public void A_bad_cell_is_named(int row, string line, string expected) =>
        Assert.Contains(expected, Fault("I,II\n" + Lines(600, i => i == row ? line : $"{Wave(i)},2"), RateAndUnit));

    [Theory]
    [InlineData("1.00")]
    [InlineData("1.00,")]
    [InlineData("1.00,2.")]
    public void A_row_that_is_cut_off_is_left_out_and_said(string last)
    {
        var read = Read("I,II\n" + Lines(600, i => $"{Wave(i):F2},2.25") + last, RateAndUnit);

        Assert.Equal(Waves(600), read.Channels[0]);
        Assert.Contains("cut off in line 602", Assert.Single(read.Warnings));
    }

    [Fact]
    public void A_run_of_empty_rows_is_missing_samples_and_a_single_one_is_not()
    {
        var read = Read("I,II\n1,2\n,\n3,4\n,\n,\n,\n" + TwoLeads + ",\n,\n,\n,\nTotal,5\n", RateAndUnit);

        Assert.Equal([1, 3, float.NaN, float.NaN, float.NaN, .. Waves(600)], read.Channels[0]);
    }

    [Fact]
    public void Lines_and_tables_past_the_limits_are_refused()
    {
        Assert.Contains("line 1 is over 1048576", Fault(new string('1', 3_000_000)));
        Assert.Contains("over 512 columns", Fault(Lines(50, _ => string.Join(',', Waves(600)))));
    }

    [Fact]
    public void Reading_allocates_nothing_for_a_row()
    {
        using var recording = Recordings.Open(Save("t (ms),II (uV)\n" + Lines(90_000, i => $"{2 * i},{Wave(i)}")));
        var block = new float[30_000];
        recording.Read(block);

        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal(block.Length, recording.Read(block));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Fact]
    public void A_folder_gives_its_ECG_tables_and_not_its_other_lists()
    {
        var random = new Random(1);
        Save(TwoLeads, name: "bare.txt");
        Save("time,I,II\n", name: "failed.csv");
        Save("I,II\n" + TwoLeads, name: "named.csv");
        Save(
            "# Data\nOne row for each sample,\nas in\nthis:\n\n    I,II\n    1,2\n\nThat is all.\n", name: "README.md");
        Save(Lines(300, i => $"{100 + i}"), name: "RECORDS");
        Save(Lines(300, i => $"{random.NextInt64():x}  {i}.dat"), name: "SHA256SUMS.txt");
        Save("path,split,pr_ms,qt\n" + Lines(300, i => $"{i}.hea,train,{i},400"), name: "truth.csv");
        Save("record,triage,st_uv\n" + Lines(300, i => $"{i},normal,{Wave(i)}"), name: "results.csv");
        Save(
            "ecg_id,age,site,device,report\n" + Lines(300, i => $"{i},{random.Next(90)},0,CS-12,sinus"),
            name: "database.csv");

        Assert.Equal(["bare", "failed", "named"], Recordings.Find(Folder.Path).Select(Recordings.NameOf));
    }
}
