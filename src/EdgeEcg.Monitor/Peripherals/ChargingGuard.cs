using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Names the one thing that a wearer must never do: a charger ties the electrodes to the mains.</summary>
internal sealed class ChargingGuard(Switchboard board) : IHostedService
{
    public const string FaultCode = "charging-while-worn";

    private const string Text =
        "A charger is connected while electrodes are on a person, which can give a shock. Unplug it now.";

    public static bool IsDanger(DeviceCondition now) => now.Charging == true && (now.Worn || now.Touched);

    public Task StartAsync(CancellationToken cancellationToken)
    {
        board.Changed += Check;
        Check();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        board.Changed -= Check;
        return Task.CompletedTask;
    }

    // Setting the fault is a change too, so a verdict that another thread has overtaken is checked again.
    private void Check()
    {
        var now = board.Condition;
        if (IsDanger(now) != now.Faults.ContainsKey(FaultCode))
        {
            board.SetFault(FaultCode, IsDanger(now) ? Text : null);
        }
    }
}
