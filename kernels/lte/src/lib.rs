//! LTE link simulation of superposed broadcast and unicast.
