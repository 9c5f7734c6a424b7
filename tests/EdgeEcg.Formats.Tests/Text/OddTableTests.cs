using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Text;

/// <summary>Tables as other programs write them, and as spreadsheets leave them.</summary>
public sealed class OddTableTests : TextFiles
{
    private const string Watch = "Opnamedatum,2023-06-28 13:03:46 +0200\nApparaat,Watch4.2\n"
        + "Meetfrequentie,511,844 hertz\n\nAfleiding,Afleiding I\nEenheid,µV\n\n";

    [Theory]
    [InlineData('\t')]
    [InlineData(';')]
    public void A_watch_export_whose_decimals_became_a_column_is_joined_again(char separator)
    {
        var read = Read((Watch + Lines(600, i => $"{1600 + Wave(i)},25")).Replace(',', separator));

        Assert.Equal(511.844, read.RateHz);
        Assert.Equal(Waves(600).Select(value => value + 1600.25f), read.Channels[0]);
    }

    [Fact]
    public void A_watch_export_whose_columns_were_changed_is_refused() =>
        Assert.Contains("as it was exported", Fault(Watch + Lines(600, i => $"{Wave(i)},{i % 7},checked")));

    [Fact]
    public void A_header_alone_is_no_row_for_the_figures_in_it() => Assert.Contains(
        "no rows", Fault("%OpenBCI Raw EXG Data\nIndex, EXG Channel 0, EXG Channel 1, EXG Channel 2\n", RateAndUnit));

    [Fact]
    public void Rows_that_take_turns_among_the_leads_are_refused() => Assert.Contains(
        "take turns", Fault("t,lead,uV\n" + Lines(900, i => $"{i / 3 * 0.002},{Leads.All[i % 3]},{Wave(i)}")));

    [Theory]
    [InlineData("time,II (uV)\n-,-\n", "{0:F3},{1}")]
    [InlineData("time,II (uV),status,flags\n,,-,-\n", "{0:F3},{1},0,0")]
    [InlineData("time,II (uV)\n", "0 days 00:00:{0:00.000000},{1}")]
    [InlineData("Date of birth,1970-01-05\nSample rate,500.000 Hz\n\nLead,Lead II\nUnit,uV\n", "{1}")]
    [InlineData("Interval=\t0.002 s\nChannelTitle=\tII\tBelt\nRange=\t5000 uV\t2 V\nUnitName=\t*\tN\n", "{0}\t{1}\t3")]
    [InlineData("t (ms),S_ECG_LL-RA_24BIT (uV)\n", "{0:F3}e3,{1}")]
    [InlineData("t,ECG II-Ref (uV)\n", "{0},{1}")]
    public void Other_programs_tables_give_their_lead(string head, string row)
    {
        var read = Read(head + Lines(600, i => string.Format(null, row, i / 500.0, Wave(i))));

        Assert.Equal((500, "II", 0), (read.RateHz, Assert.Single(read.Names), read.Warnings.Length));
        Assert.Equal(Waves(600), read.Channels[0]);
    }

    [Fact]
    public void Europes_names_of_the_leads_count_only_among_standard_ones()
    {
        Assert.Equal(["I", "aVR", "aVL", "aVF", "V6"], Read(Table("D1,aVR,aVL,aVF,C6"), RateAndUnit).Names);
        Assert.Equal(["II"], Read(Table("D1,II,C3"), RateAndUnit).Names);
    }

    [Fact]
    public void Many_unknown_names_get_a_warning_and_the_flag_can_add_to_the_known_ones()
    {
        var table = Table("II,ECG a,ECG b,ECG c,ECG d,ECG e,ECG f");
        string[] leads = ["II", "V1", "V2", "V3", "V4", "V5", "V6"];

        var named = Read(table, RateAndUnit with { Leads = leads });

        Assert.Contains("rhythm only: 'ECG a'", Assert.Single(Read(table, RateAndUnit).Warnings));
        Assert.Equal(leads, named.Names);
        Assert.Empty(named.Warnings);
    }

    private static string Table(string header) =>
        $"{header}\n" + Lines(600, i => string.Join(',', header.Split(',').Select((_, column) => Wave(i, column))));
}
