using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using static EdgeEcg.Monitor.Tests.Examples;

namespace EdgeEcg.Monitor.Tests.Flagging;

public class ClinicPolicyTests
{
    [Fact]
    public void A_recording_with_nothing_abnormal_sends_nothing() => Assert.Null(Run(Normal, Unreadable, Normal));

    [Fact]
    public void One_abnormal_window_sends_the_whole_recording_as_one_record()
    {
        var flag = Run(Normal, Abnormal(Af), Unreadable);

        Assert.Equal((Kinds.Af, Seconds(0, 30), Seconds(10, 20)), (flag?.Kind, flag?.Stretch, flag?.Evidence.Stretch));
    }

    [Fact]
    public void A_long_recording_sends_the_minute_up_to_its_worst_window_and_urgent_outweighs_probable()
    {
        var sure = Abnormal(Af) with { PAbnormal = 1 };

        var flag = Run([.. Enumerable.Repeat(sure, 9), Abnormal(Vf), .. Enumerable.Repeat(sure, 20)]);

        Assert.Equal((Urgency.Urgent, Seconds(40, 100)), (flag?.Urgency, flag?.Stretch));
    }

    private static Flag? Run(params Assessment[] windows)
    {
        var policy = new ClinicPolicy();
        var decisions = windows.Select((one, i) => policy.Observe(Window(i, one))).ToList();
        Assert.All(decisions, early => Assert.Empty(early.Flags));
        return policy.Complete(windows.Length * EcgWindow.StandardFrames).Flags.SingleOrDefault();
    }
}
