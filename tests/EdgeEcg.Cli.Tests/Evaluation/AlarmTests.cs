using EdgeEcg.Cli.Tests.Monitoring;

namespace EdgeEcg.Cli.Tests.Evaluation;

public class AlarmTests
{
    [Theory]
    [InlineData("healthy", 1)]
    [InlineData("af-lbbb", 5)]
    public async Task A_shortened_week_sends_next_to_nothing_but_the_vt_on_its_last_day(string patient, int mostRoutine)
    {
        var run = await Bench.RunAsync("soak", "--patient", patient, "--day-minutes", "15", "--json");

        var line = Assert.Single(run.Lines);
        Assert.Equal((0, 0), (run.Exit, (int)line["false_urgent"]!));
        Assert.InRange((int)line["most_routine_in_a_day"]!, 0, mostRoutine);
        Assert.InRange((double)line["vt_delay_s"]!, 5, 10);
    }

    [Fact]
    public async Task Af_is_found_on_wearables_that_were_not_trained_on()
    {
        var run = await Bench.RunAsync("evaluate", "alarms", TestData.Find("cpsc2021"), "--json");

        var figures = Assert.Single(run.Lines);
        Assert.InRange((double)figures["af_se"]!, 90, 100);
        Assert.InRange((double)figures["af_ppv"]!, 90, 100);
        Assert.Equal(0, (double)figures["false_urgent_per_day"]!);
    }
}
