using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Tests.Reading;

/// <summary>Which channels are taken, and for which leads, in any format.</summary>
public sealed class ChannelChoiceTests
{
    [Theory]
    [InlineData("ECG DI,DII,V1 ECG,ECG (V2),V3_raw,V4 (?V)", "I,II,V1,V2,V3,V4")]
    [InlineData("Lead 1,L2,aVR,aVL,aVF", "I,II,aVR,aVL,aVF")]
    [InlineData("II,II_filtered,Lead 1", "II")]
    [InlineData("ECG I-II,ECG -aVR", "ECG I-II,ECG -aVR")]
    [InlineData("I,II,V1,V2,V3,V4,V5,V6,X1", "I,II,V1,V2,V3,V4,V5,V6")]
    public void Leads_are_known_by_their_other_names(string labels, string names) =>
        Assert.Equal((names, ""), Choose(labels));

    [Theory]
    [InlineData("l,ll,V1,V2,V3", null, "V1,V2,V3", "'l', 'll'")]
    [InlineData("I,II/adu", null, "I", "by name or unit: 'II'")]
    [InlineData("II,ii", null, "II,ii", "several channels are named II")]
    [InlineData("a,b", "I,V66", "I,V66", "'V66' in --leads")]
    public void A_lead_that_is_lost_is_said(string labels, string? flag, string names, string warning)
    {
        var chosen = Choose(labels, new() { Leads = flag?.Split(',') });

        Assert.Equal(names, chosen.Names);
        Assert.Contains(warning, chosen.Warnings);
    }

    [Fact]
    public void The_flag_settles_repeated_names() =>
        Assert.Equal(("II,V1", ""), Choose("II,II", new() { Leads = ["DII", "V1"] }));

    [Fact]
    public void An_ecg_in_a_unit_that_is_no_voltage_asks_for_its_unit()
    {
        Assert.Contains("--unit", Assert.Throws<InvalidDataException>(() => Choose("II/adu,ABP/mmHg")).Message);
        Assert.Equal(("II", ""), Choose("II/adu,ABP/mmHg", new() { MicrovoltsPerUnit = 1 }));
    }

    [Theory]
    [InlineData("uVolt")]
    [InlineData("\u00E6V")]
    [InlineData("\u00CE\u00BCV")]
    [InlineData(" \u00CAV")]
    public void A_microvolt_from_another_code_page_is_one(string unit) => Assert.Equal(1, Units.MicrovoltsIn(unit));

    /// <param name="labels">Each in µV, or with its unit after a slash.</param>
    private static (string Names, string Warnings) Choose(string labels, ReadOptions? options = null)
    {
        var file = new EcgFile("ecg", options ?? ReadOptions.None);
        var channels = labels.Split(',').Select(label => $"{label}/uV".Split('/'))
            .Select(parts => new FileChannel(parts[0], parts[1], 500)).ToList();
        var chosen = EcgChannels.Choose(file, channels, keepsUnknown: false);
        return (string.Join(',', chosen.Select(one => one.Name)), string.Join('\n', file.Warnings));
    }
}
